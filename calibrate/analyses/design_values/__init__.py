"""The partial factors that one point's design point implies.

A factor is a design value over a characteristic one: γ_L = L*/L_k, and γ_R = R_k/R*. FORM gives L*
and R*. The rest is to find, in any user's formulas, which factor stands on which load.

Take the design load γ_D + γ_L·live + γ_W·ψ_W·wind, and the load D + live·L + wind·W.

1. at_target.py finds the size that gives the target β, and the design point there.
2. sides.py parts the code's formula, and the real one, into a resistance and a load.
3. terms.py multiplies each load out: [γ_D, γ_L·live, γ_W·ψ_W·wind] and [D, live·L, wind·W].
4. matching.py pairs the terms that grow with the same load ratio. So γ_W·ψ_W = W*/W_k.
5. implied.py gives each combination its branch, where the design load is a `max` of several.
6. products.py takes ψ_W out of γ_W·ψ_W, with the γ_W of the branch in which wind leads.

factors.py takes steps 2 to 6 in turn.
"""
