"""Every name in a checkpoint. docs/checkpoints.md says what each holds.

Nothing else is written, so that no change to a class can change the format unseen. A change here
needs a new FORMAT_VERSION, and a migration: see docs/checkpoints.md.
"""

FORMAT = "island-iaeda checkpoint"
FORMAT_VERSION = 4

_IMMUNE_SCHEDULE = """phase number size generations hottest progress first_generation
steered_generation joining_generation started steered cells_agree regions region by_the_clock
last_region length_before largest seeded best confirmations stalls proof turn_seconds
cooling_generations generation_seconds cooled_mean mean breeding pooled"""

ATTRIBUTES = {
    "": "format format_version",
    "instance": """name metric open start end delimiter headed name_column vehicles
        uses_every_vehicle capacity max_duration budget objective pace by_the_clock is_one_way""",
    "settings": """seed algorithm population learning_rate model_interval migration_interval
        migrants sampling hypermutation initial_antibodies clones mutation_split
        islands topology migration operator""",
    "limits": "time_limit generations target max_gap",
    "run": """seconds generation islands population length stop_reason lower_bound output
        proven_optimal""",
    "bound": "cost rounds goal exponent is_complete explored sweep cost_before swept",
}
DATASETS = {
    "": "best_tour dealt_rows",
    "instance": """numbers ids fixed_edges sheet properties roads precedences opens closes service
        demands prizes plane_places globe_places groups far_ends end_columns""",
    "layout": "original neighbours prices",
    "bound": "prices order tour edges index tree sweep_prices covered shapes shape_ends duals",
    "shared": f"generation turn halfway model counts memory_cell region_of {_IMMUNE_SCHEDULE}",
    "private": "random history model count_changes packed_memory_cell clone champion focus cooling",
    "dealt": "antibodies packed_antibodies ancestors ring",
}


def require(names: dict[str, str], group: str, name: str) -> None:
    if name not in names[group].split():
        raise AssertionError(f"{group}/{name} is not in format {FORMAT_VERSION}")
