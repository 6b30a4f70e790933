# Anchors that the site has had, by page, and what each is called now. Shared links rely on them.
# Write `old: new`, or `old: chapters/other#new` for what has gone to another page.

chapters/asymptotics:
  figure-1: figure-action-ratio
  figure-2: the-two-expansions
  figure-3: figure-far-wings
  figure-4: figure-fading-oscillations
  figure-5: figure-period

chapters/connection:
  figure-1: figure-two-paths
  figure-2: figure-late-terms
  figure-3: figure-repair
  figure-4: figure-far-wing
  figure-5: figure-fringes

chapters/ddp:
  figure-1: figure-mixing-angle
  figure-2: figure-first-order
  figure-3: figure-landscape
  figure-4: figure-stokes-lines
  figure-5: figure-arrows
  figure-6: figure-ddp-against-exact
  figure-7: figure-gaussian

chapters/designer:
  figure-1: figure-designer

chapters/fit:
  figure-1: figure-two-fits
  figure-2: figure-fitted-map
  figure-3: figure-measured-widths

chapters/heun:
  figure-1: figure-heun-series

chapters/index:
  figure-1: figure-growing-pulse

chapters/introduction:
  why-the-wings-decide: why-the-tails-decide
  figure-1: figure-three-pulses
  figure-2: figure-field-and-detuning
  figure-3: figure-populations

chapters/model:
  figure-1: figure-sphere
  figure-2: figure-mechanism
  figure-3: figure-map
  figure-4: figure-windows

chapters/pade:
  figure-1: figure-pade-probability
  figure-2: figure-pade-error

chapters/power-narrowing:
  figure-1: figure-profiles
  figure-2: figure-two-profiles
  figure-3: figure-widths
  figure-4: figure-any-area

chapters/real-pulses:
  cutting-the-wings: cutting-the-tails
  the-shape-of-the-wings: the-shape-of-the-tails
  figure-1: figure-shapes
  figure-2: figure-truncation
  figure-3: figure-designed-pulse

chapters/real-qubit:
  figure-1: figure-dephasing
  figure-2: figure-transmon
  figure-3: figure-resolution

chapters/rosen-zener:
  figure-1: figure-conjectures
  figure-2: figure-conjectured-widths

chapters/strong-field:
  solving-the-wing: solving-the-tail
  figure-1: figure-collapse
  figure-2: figure-strong-any-area
  figure-3: figure-width-gap
  figure-4: figure-rounded-top

chapters/superadiabatic:
  figure-1: figure-loop
  figure-2: figure-error-removed
  figure-3: figure-bases

chapters/which-formula:
  figure-1: figure-best-formula
  figure-2: figure-one-formula
  figure-3: figure-error-slices

chapters/references:
  id2: cite-shiroyan
  id3: cite-vasilevvitanov-lorentzian
  id4: cite-dykhne1962
  id5: cite-davispechukas1976
  id6: cite-rabi1937
  id7: cite-landau1932
  id8: cite-zener1932
  id9: cite-rosenzener1932
  id10: cite-shore1990
  id11: cite-leaver1986
  id12: cite-bakergravesmorris1996
  id13: cite-carlson1995
  id14: cite-dlmf
  id15: cite-mihovvitanov2024
  id16: cite-mihovvitanov-pulseshapes
  id17: cite-mihovvitanov-superbroadening
  id18: cite-fukushimashimazaki2020
  id19: cite-mihovvitanov-finite
  id20: cite-lisovyynaidiuk2022
  id21: cite-bonelli2023
  id22: cite-berry1990
  id23: cite-yatsenkoguerinjauslin2004
  id24: cite-blanes2009
