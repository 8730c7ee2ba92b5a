"""Concrete members to NBR 6118:2014 and 2023, after Appendix A of Santiago et al. (2020).

The real strength is 2014's rule on the random variables, as the model errors were measured against
it. So η_c, which 2023 added, is in the design resistances alone.

A number such as 17.2.2 is a clause of the code, and Eq. A1 is the paper's. The formulas take:

    b, h, side      the section's width and height, and a square column's side        mm
    d_s, d_p        the depths of the bars and of the strand                          mm
    e               a column's eccentricity                                           mm
    A_s, A_p        the areas of the bars and of the strand                           mm²
    A_sw            the stirrups' area for each mm of length (so is A_s in punching)  mm²/mm
    f_c, f_ctm      the concrete's compressive and mean tensile strengths             MPa
    f_y, f_pt       the bars' yield strength, and the strand's tensile strength       MPa
    alpha_c, lambda_c, eta_c, epsilon_cu, epsilon_c2    the stress block, as in materials.py
    gamma_c, gamma_s    the factors of concrete and of steel
    E_mr            the model error: real over calculated resistance

A design resistance gets the nominal values, so its f_c is f_ck. A real one gets random values.
"""
