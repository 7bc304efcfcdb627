/** The build reads a C++ file as text. */
declare module '*.cpp' {
  const text: string;
  export default text;
}
