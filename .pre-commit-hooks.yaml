- id: ownlint
  name: ownlint
  description: Finds leaks, dangling pointers and shared_ptr cycles in C++.
  entry: ownlint
  language: node
  files: (?i)\.(cpp|cc|cp|cxx|c\+\+|cu|ino|mm|h|hh|hp|hpp|hxx|h\+\+|cuh|ipp|tpp|tcc|txx|icc|inl|cppm|ccm|cxxm|c\+\+m|ixx|mpp|mxx)$
  require_serial: true
