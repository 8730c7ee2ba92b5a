"""Steel members to NBR 8800:2008 and 2024, after Appendix B of Santiago et al. (2020).

The real strength is 2008's rule, as the model errors go with it. In the paper's equations the
slenderness classes and buckling factors come from nominal values, as its lists of random variables
imply. In a whole resistance they follow the random variables.

A number such as 5.4.2 is a clause of the code, and Eq. B1 is the paper's. The formulas take:

    depth, web_height, t_w      the section's depth, and its web's height and thickness   mm
    phi_b                       a bolt's diameter                                         mm
    A_g, A_e                    the gross area, and the net one before C_t                mm²
    Z, W                        the plastic and the elastic section modulus               mm³
    f_y, f_u, f_ub              the yield and tensile strengths, and a bolt's             MPa
    euler_stress                the member's elastic buckling load over A_g               MPa
    sigma_cr, flange_buckling   a flange's elastic buckling stress                        MPa
    flange_ratio, flange_limit  a flange's b/t, and its λ_r over √(E/f_y)
    C_t                         the share of the net area that is effective (5.2.5)
    gamma_a1, gamma_a2          the factors for yielding or buckling, and for rupture
    E_mr                        the model error: real over calculated resistance

A design resistance gets the nominal values, and a real one random values. A name that begins with
`design_` is as the study's edition has it.
"""
