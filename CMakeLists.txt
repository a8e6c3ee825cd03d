cmake_minimum_required(VERSION 3.18...3.31)
project(rmra LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(RMRA_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# NOMINSIZE: nanobind would otherwise optimise the search for size.
nanobind_add_module(_kernel NOMINSIZE src/kernel/module.cpp src/kernel/step_portable.cpp)
target_compile_options(_kernel PRIVATE -Wall -Wextra)

# Only these files may use the newer instructions; module.cpp checks for them at run time.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" RMRA_X86_64)
check_cxx_symbol_exists(__aarch64__ "" RMRA_ARM64)
if(RMRA_X86_64)
  target_sources(_kernel PRIVATE src/kernel/step_avx2.cpp src/kernel/step_ssse3.cpp)
  target_compile_definitions(_kernel PRIVATE RMRA_X86_64)
  set_source_files_properties(src/kernel/step_avx2.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi;-mpopcnt")
  set_source_files_properties(src/kernel/step_ssse3.cpp PROPERTIES COMPILE_OPTIONS -mssse3)
elseif(RMRA_ARM64)
  target_sources(_kernel PRIVATE src/kernel/step_neon.cpp)
  target_compile_definitions(_kernel PRIVATE RMRA_ARM64)
endif()

if(RMRA_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_kernel PRIVATE ${sanitizers} -O1)
  target_link_options(_kernel PRIVATE ${sanitizers})
endif()

add_subdirectory(src/kernel/plain)
install(TARGETS _kernel LIBRARY DESTINATION rmra)
add_subdirectory(src/kernel/mimo)
