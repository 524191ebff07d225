"""The export's CMake file in each kind of project. The SDKs are stood in for by what their manuals promise."""

import pytest

import myoedge
from support import needs
from support.link import shared_model
from support.native import run

ESP_IDF = """set(ESP_PLATFORM 1)
function(idf_component_register)
  cmake_parse_arguments(given "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
  add_library(component STATIC ${given_SRCS})
  target_include_directories(component PUBLIC ${given_INCLUDE_DIRS})
endfunction()"""
PROJECTS = {
    "C++ only": "project(app CXX)\nadd_subdirectory(hand)\nadd_executable(run main.cpp)\n"
    "target_link_libraries(run hand_model)",
    "ESP-IDF": f"project(app C)\n{ESP_IDF}\nadd_subdirectory(hand)\nadd_executable(run main.c)\n"
    "target_link_libraries(run component)",
    "Zephyr": "project(app C)\nadd_library(zephyr_interface INTERFACE)\nadd_library(app STATIC main.c)\n"
    "add_subdirectory(hand)\nfile(TOUCH empty.c)\nadd_executable(run empty.c)\ntarget_link_libraries(run app)",
}


def build(folder, project, *settings):
    myoedge.export(shared_model(), folder / "hand", name="hand")
    for name in ("main.c", "main.cpp"):
        (folder / name).write_text('#include "hand.h"\nint main(void) { return !hand_self_test(); }\n')
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.13)\n{project}\n")
    run([needs.tool("cmake"), "-B", "out", *settings], cwd=folder)
    run(["cmake", "--build", "out"], cwd=folder)


@pytest.mark.parametrize("kind", PROJECTS)
def test_the_model_builds_and_passes_its_self_test(kind, tmp_path):
    build(tmp_path, PROJECTS[kind])
    assert run([tmp_path / "out" / "run"]) == ""


def test_it_takes_the_cross_compiler_and_flags_that_the_pico_sdk_sets(tmp_path):
    settings = {
        "SYSTEM_NAME": "Generic",
        "C_COMPILER": needs.tool("arm-none-eabi-gcc"),
        "C_FLAGS": "-mcpu=cortex-m0plus -mthumb -Og",
        "TRY_COMPILE_TARGET_TYPE": "STATIC_LIBRARY",
    }
    build(
        tmp_path, "project(app C)\nadd_subdirectory(hand)", *(f"-DCMAKE_{k}={v}" for k, v in settings.items())
    )
    assert "v6S-M" in run(["arm-none-eabi-readelf", "-A", tmp_path / "out" / "hand" / "libhand_model.a"])
