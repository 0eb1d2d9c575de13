"""The main material, as a geologist would read it. The right answers are model-labelled."""

import pytest

from catfield.core.materials import main_material

READINGS = {
    "Clay": [
        "slightly sandy gravelly CLAY with sandstone cobbles",
        "slightly sandy gravelly clay with sandstone cobbles",
        "FIRM GREY SANDY CLAY WITH GRAVEL",
        "Firm brown CLAY. Gravel is angular sandstone and brick fill.",
        "Thin bands of sand in stiff clay",
        "Soft becoming firm clay, sandy",
        "[KLEI#***#] bruin# weinig fijn zand",
        "London_Clay",
    ],
    "Made ground": [
        "MADE GROUND: Loose brown SAND",
        "Made ground - soft clay with topsoil",
        "Angular GRAVEL and COBBLE sized rock fragments. (FILL)",
        "Soft CLAY (possible made ground)",
        "sand fill",
        "CONCRETE slab.",
        "Auffüllung, sandig",
    ],
    "Topsoil": ["Grass over brown sandy clay TOPSOIL", "TOPSOIL: gravelly SAND"],
    "Sand": ["dense sand (LONDON CLAY FORMATION)", "Mittelsand, kiesig", "channel fill sands"],
    "Gravel": ["sandstone and mudstone gravel", "brick and concrete GRAVEL", "clay-bound gravel"],
    "Sand and gravel": ["SAND and fine subangular GRAVEL", "Gravel & sand"],
    "Granite": ["Weak, completely decomposed GRANITE. (Silty fine to coarse SAND)"],
    "Mudstone": ["MUDSTONE recovered as gravelly CLAY", "Mudstone (clay fill in joints)"],
    "Shale": ["Bedrock - shale/slate", "shale bedrock"],
    "Bedrock": ["Weathered bedrock"],
    "Till": ["Boulder clay"],
    "Coal measures": ["Pennine Lower Coal Measures Formation"],
    None: [
        "",
        "Core loss",
        "No recovery (sand?)",
        "Sandy",
        "Salt marsh",
        "Sandwich Formation",
        "All, FILL, ALLUVIUM, COLLUVIUM, MARINE DEPOSIT",
        "201",
    ],
}


@pytest.mark.parametrize("material", READINGS)
def test_the_main_material(material):
    texts = READINGS[material]
    assert {text: main_material(text) for text in texts} == dict.fromkeys(texts, material)


def test_a_number_is_a_code_only_in_the_legend_of_ags():
    found = [main_material(code, "GEOL_LEG") for code in ("102", "220", "430", "806", "5")]
    assert found == ["Made ground", "Clay", "Sand and gravel", "Coal", None]
