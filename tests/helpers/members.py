"""The built-in members, with today's factors. Units are N, mm and MPa."""

from calibrate.errors import Faults
from calibrate.members.nbr8800.catalogue import Catalogue
from calibrate.members.registry import KINDS
from calibrate.study.builder import read_family

TODAY = {"gamma_c": 1.4, "gamma_s": 1.15, "gamma_a1": 1.1, "gamma_a2": 1.35}
F_YD = 500 / 1.15


CATALOGUE = Catalogue.read({}, {}, Faults())
ETA_C60 = (40 / 60) ** (1 / 3)


def laid_out(family, catalogue=CATALOGUE, **sizes):
    return KINDS[family].lay_out(read_family(family, {"weight": 1, **sizes}), catalogue)


def values_of(members, name):
    return next(member.values for member in members.each if member.name == name)


def real(members, name, **drawn):
    return float(members.resistance({**values_of(members, name), "E_mr": 1.0, **drawn}))


def design(members, name, **factors):
    return float(members.design_resistance({**values_of(members, name), **TODAY, **factors}))
