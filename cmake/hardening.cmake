# The usual defences of a compiler and a linker, as far as this toolchain has them.

include(CheckCXXCompilerFlag)
include(CheckLinkerFlag)
include(CheckPIESupported)

# Position-independent code also lets users link the libraries into a shared object.
check_pie_supported(LANGUAGES CXX)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# The last flag is no defence. It keeps position-independent code as fast as any other.
foreach(flag -fstack-protector-strong -fstack-clash-protection -fcf-protection
             -mbranch-protection=standard -fno-semantic-interposition)
  string(MAKE_C_IDENTIFIER FNF_HAS${flag} supported)
  check_cxx_compiler_flag(${flag} ${supported})
  if(${supported})
    add_compile_options(${flag})
  endif()
endforeach()
add_compile_options(-Wformat -Werror=format-security)

foreach(keyword relro now noexecstack)
  check_linker_flag(CXX LINKER:-z,${keyword} FNF_HAS_LINKER_${keyword})
  if(FNF_HAS_LINKER_${keyword})
    add_link_options(LINKER:-z,${keyword})
  endif()
endforeach()

# The C library's checked functions need the optimiser, and would hide calls from a sanitizer.
# A toolchain that has chosen its own level keeps it.
set(FNF_FORTIFY "")
if(NOT FNF_SANITIZE AND NOT CMAKE_CXX_FLAGS MATCHES _FORTIFY_SOURCE)
  set(FNF_FORTIFY "$<$<NOT:$<CONFIG:Debug>>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
endif()
