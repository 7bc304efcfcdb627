- id: ownlint
  name: ownlint
  description: Finds leaks, dangling pointers and shared_ptr cycles in C++.
  entry: ownlint
  language: node
  files: (?i)\.(cpp|cc|cxx|c\+\+|hpp|hh|hxx|h\+\+|h|ipp|tpp|inl|ino|cu|cuh)$
  require_serial: true
