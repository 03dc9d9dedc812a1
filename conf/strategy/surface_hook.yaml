# Gidney's hook injection, for code=surface.
type: surface_hook
inject_distance: null # 5, or code.distance if that is less
rotation: z # or zz, for devices with a native R_ZZ(θ)
