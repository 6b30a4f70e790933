format: jb-book
root: chapters/index
parts:
  - caption: The paper
    chapters:
      - file: chapters/introduction
      - file: chapters/model
      - file: chapters/heun
      - file: chapters/ddp
      - file: chapters/asymptotics
      - file: chapters/power-narrowing
      - file: chapters/rosen-zener
      - file: chapters/pade
      - file: chapters/conclusions
      - file: chapters/appendix-a
      - file: chapters/appendix-b
      - file: chapters/appendix-c
      - file: chapters/checked
  - caption: Beyond the paper
    chapters:
      - file: chapters/connection
      - file: chapters/strong-field
      - file: chapters/superadiabatic
      - file: chapters/which-formula
  - caption: In the laboratory
    chapters:
      - file: chapters/real-pulses
      - file: chapters/real-qubit
      - file: chapters/designer
      - file: chapters/fit
  - caption: Reference
    chapters:
      - file: chapters/equations
      - file: chapters/notation
      - file: chapters/api
      - file: chapters/references
