nanobind_add_module(_mimo_kernel NOMINSIZE module.cpp)
target_compile_options(_mimo_kernel PRIVATE -Wall -Wextra)

if(RMRA_SANITIZE)
  target_compile_options(_mimo_kernel PRIVATE ${sanitizers} -O1)
  target_link_options(_mimo_kernel PRIVATE ${sanitizers})
endif()

install(TARGETS _mimo_kernel LIBRARY DESTINATION rmra)
