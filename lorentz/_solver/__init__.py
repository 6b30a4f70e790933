"""The numerics behind the exact answers. They take checked, flat arrays and a view of the pulse.

`envelope.view` makes a pulse `Even` (smooth and real) or `Held` (sampled), and `routes` chooses.
For P, the first row that fits is taken. Here ``k = max(alpha, 1) * min(delta, 1)``.

====================  ================================  ==========================================
pulse                 range                             route
====================  ================================  ==========================================
Sampled               any                               `held`: one rotation a sample
the uncut Lorentzian  delta >= 0.25, or k >= 10         `connection`: a recurrence
the uncut Lorentzian  k < 1e-9, or beside an even area  `routes._near_resonance`: an expansion
                      k < 3e-6 to 2e-5
any smooth pulse      any                               `even`: Taylor steps
====================  ================================  ==========================================

The state during a pulse, and the phases of its propagator, come from `held` or `even` alone.
`even` takes its steps from `shared` (tables that like points share, from the peak) or else from
`steps`. It ends where the pulse does, or hands the long tails of an uncut Lorentzian power to
`tails`. `width` searches P for its half-maximum. With decay, dephasing or a third level,
`lorentz.bloch` uses the ``bloch_`` modules instead.
"""
