"""Whether a family's resistance and its loads can be solved apart.

The fast path finds one curve for each member's resistance, and one for each load case's load. So
the resistance must depend on the member alone, the load on the load case alone, and all the
variables must be independent. Each function here is one way in which a family can break that.
"""

from calibrate.errors import InputError
from calibrate.loads import cases
from calibrate.phrases import Phrase
from calibrate.study.statement import Statement


def is_entangled(statement: Statement) -> bool:
    """Every way is tried, because some of them also warn of what may be a slip."""
    ways = [_share_a_variable, _variants_cross, _are_correlated]
    # A built-in member's values are its own: no load reads them, and it reads no load's.
    if statement.members.random is None:
        ways += [_loads_read_the_members, _resistance_reads_the_load_cases]
    found = [way(statement) for way in ways]
    return any(found)


def _share_a_variable(statement: Statement) -> bool:
    """As when the dead load also adds to a resistance by friction."""
    on_both = statement.resistance_variables & statement.load_names
    shared = sorted(name for name in on_both if not statement.sides.are_two(name))
    for name in shared:
        if statement.combinations is cases.TURKSTRA and name in statement.layout.member_values:
            raise InputError(
                Phrase(
                    "{name} is a value of the members, and also one of NBR's loads; rename it.",
                    name=name,
                )
            )
        statement.sides.check_shared(name)
    return bool(shared)


def _variants_cross(statement: Statement) -> bool:
    """As when a load case of long duration picks the statistics of timber's strength."""
    return statement.settings.method != "process" and statement.sides.variants_cross(
        statement.resistance_variables - statement.load_names,
        statement.load_names - statement.resistance_names,
    )


def _are_correlated(statement: Statement) -> bool:
    """Any two variables, even on one side."""
    random = statement.resistance_variables | (statement.load_names & statement.variables)
    return any(random.issuperset(each.between) for each in statement.layout.correlations)


def _loads_read_the_members(statement: Statement) -> bool:
    """As when a beam's own weight follows from its section."""
    layout, real, design = statement.layout, statement.load_names, statement.design_load
    of_members = layout.member_values.keys() - layout.case_values.keys()
    # A live load L is not the member's span L, which the resistance reads.
    namesakes = real & statement.variables & statement.resistance_names
    read = (of_members & real.union(design.names)) - namesakes
    statement.sides.check_left_out(read & real, design)
    return bool(read)


def _resistance_reads_the_load_cases(statement: Statement) -> bool:
    """As when each load case has its own k_mod."""
    layout = statement.layout
    of_cases = layout.case_values.keys() - layout.member_values.keys()
    return not statement.resistance_names.isdisjoint(of_cases)
