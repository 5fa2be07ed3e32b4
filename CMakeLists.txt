cmake_minimum_required(VERSION 3.18)
project(wfst_p2t LANGUAGES CXX)

option(WARNINGS_AS_ERRORS "Fail on any warning in the kernel" OFF)
option(SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# The module lies beside the package, not in it, so that a checkout finds the installed build.
file(GLOB sources CONFIGURE_DEPENDS wfst_p2t/fst/kernel/*.cpp)
nanobind_add_module(_wfst_p2t_kernel NOMINSIZE LTO NB_SUPPRESS_WARNINGS ${sources})
target_compile_features(_wfst_p2t_kernel PRIVATE cxx_std_17)
if(NOT MSVC)
  # Fused multiply-adds would round costs differently from one processor to another.
  target_compile_options(_wfst_p2t_kernel PRIVATE -ffp-contract=off)
endif()
if(WARNINGS_AS_ERRORS)
  target_compile_options(_wfst_p2t_kernel PRIVATE -Wall -Wextra -Wpedantic -Werror)
endif()
if(SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_wfst_p2t_kernel PRIVATE ${sanitizers} -O1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(_wfst_p2t_kernel PRIVATE ${sanitizers})
endif()
install(TARGETS _wfst_p2t_kernel LIBRARY DESTINATION .)
