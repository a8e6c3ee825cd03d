add_kernel(_placement_kernel ${CMAKE_CURRENT_LIST_DIR}/module.cpp)
# The inner loops look up scattered sites, which vector code without a gather does more slowly.
target_compile_options(_placement_kernel PRIVATE -fno-tree-vectorize)
