cmake_minimum_required(VERSION 3.26...3.31)

# scripts/build_backend.py names Zig where the machine has no compiler.
if(RMRA_ZIG)
  set(CMAKE_CXX_COMPILER "${RMRA_ZIG}" c++ -target ${RMRA_ZIG_TARGET})
  set(CMAKE_AR "${RMRA_ZIG}" CACHE FILEPATH "")
  set(CMAKE_RC_COMPILER "${RMRA_ZIG}") # Asked for on Windows, and never run.
  set(CMAKE_USER_MAKE_RULES_OVERRIDE "${CMAKE_CURRENT_LIST_DIR}/scripts/zig_rules.cmake")
  # No probe may link: Zig would compile its C++ library a second time, with the probe's flags.
  set(CMAKE_CXX_FLAGS -c)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
endif()

project(rmra LANGUAGES CXX)

if(RMRA_ZIG)
  set(CMAKE_CXX_FLAGS "$ENV{CXXFLAGS}")
  if(LINUX)
    # Debian keeps a part of Python's headers here, where Zig does not look.
    add_compile_options(-idirafter/usr/include)
  endif()
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(RMRA_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED
  COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

if(SKBUILD_SABI_COMPONENT)
  # nanobind 3.1 uses stderr, and under the stable ABI Python.h does not declare it.
  add_compile_options("SHELL:-include cstdio")
endif()

function(add_kernel name)
  # NOMINSIZE: nanobind would otherwise optimise the search for size.
  # STABLE_ABI: takes effect from Python 3.12.
  nanobind_add_module(${name} NOMINSIZE STABLE_ABI ${ARGN})
  target_compile_options(${name} PRIVATE -Wall -Wextra)
  if(RMRA_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${sanitizers} -O1)
    target_link_options(${name} PRIVATE ${sanitizers})
  endif()
  if(RMRA_ZIG AND APPLE)
    # Zig's linker takes neither a bundle nor nanobind's list of Python's symbols.
    set_property(TARGET ${name} PROPERTY LINK_OPTIONS -shared -Wl,-undefined,dynamic_lookup)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION rmra)
endfunction()

add_kernel(_kernel src/kernel/module.cpp src/kernel/step_portable.cpp)

# Only these files may use the newer instructions; module.cpp checks for them at run time.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" RMRA_X86_64)
check_cxx_symbol_exists(__aarch64__ "" RMRA_ARM64)
if(RMRA_X86_64)
  target_sources(_kernel PRIVATE
    src/kernel/step_avx512.cpp src/kernel/step_avx2.cpp src/kernel/step_ssse3.cpp)
  target_compile_definitions(_kernel PRIVATE RMRA_X86_64)
  set_source_files_properties(src/kernel/step_avx512.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx512bw;-mavx512vl;-mbmi;-mpopcnt")
  set_source_files_properties(src/kernel/step_avx2.cpp
    PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi;-mpopcnt")
  set_source_files_properties(src/kernel/step_ssse3.cpp PROPERTIES COMPILE_OPTIONS -mssse3)
elseif(RMRA_ARM64)
  target_sources(_kernel PRIVATE src/kernel/step_neon.cpp)
  target_compile_definitions(_kernel PRIVATE RMRA_ARM64)
endif()

# The second engine is a module of its own, so that it cannot share code with the first.
add_kernel(_plain_kernel src/kernel/plain/module.cpp)
# GCC would fuse the rounds of one hot loop and then not vectorise it, which costs 60% more time.
target_compile_options(_plain_kernel PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-loop-unroll-and-jam>)

add_kernel(_mimo_kernel src/kernel/mimo/module.cpp)
include(src/kernel/placement/CMakeLists.txt)
