"""CCSD in the factorisation of Stanton, Gauss, Watts and Bartlett (1991), with one term on each line."""

import numpy as np
from numpy import einsum


def antisymmetrise(x, one, other):
    return x - x.swapaxes(one, other)


def make_tau(t1, t2, weight):
    return t2 + weight * antisymmetrise(einsum("ia,jb->ijab", t1, t1), 2, 3)


def update(f, g, o, v, t1, t2):
    tau, half_tau = make_tau(t1, t2, 1), make_tau(t1, t2, 0.5)

    Fae = f[v, v] - np.diag(np.diag(f[v, v]))
    Fae -= 0.5 * einsum("me,ma->ae", f[o, v], t1)
    Fae += einsum("mf,mafe->ae", t1, g[o, v, v, v])
    Fae -= 0.5 * einsum("mnaf,mnef->ae", half_tau, g[o, o, v, v])
    Fmi = f[o, o] - np.diag(np.diag(f[o, o]))
    Fmi += 0.5 * einsum("ie,me->mi", t1, f[o, v])
    Fmi += einsum("ne,mnie->mi", t1, g[o, o, o, v])
    Fmi += 0.5 * einsum("inef,mnef->mi", half_tau, g[o, o, v, v])
    Fme = f[o, v].copy()
    Fme += einsum("nf,mnef->me", t1, g[o, o, v, v])
    Wmnij = g[o, o, o, o].copy()
    Wmnij += antisymmetrise(einsum("je,mnie->mnij", t1, g[o, o, o, v]), 2, 3)
    Wmnij += 0.25 * einsum("ijef,mnef->mnij", tau, g[o, o, v, v])
    Wabef = g[v, v, v, v].copy()
    Wabef -= antisymmetrise(einsum("mb,amef->abef", t1, g[v, o, v, v]), 0, 1)
    Wabef += 0.25 * einsum("mnab,mnef->abef", tau, g[o, o, v, v])
    Wmbej = g[o, v, v, o].copy()
    Wmbej += einsum("jf,mbef->mbej", t1, g[o, v, v, v])
    Wmbej -= einsum("nb,mnej->mbej", t1, g[o, o, v, o])
    Wmbej -= 0.5 * einsum("jnfb,mnef->mbej", t2, g[o, o, v, v])
    Wmbej -= einsum("jf,nb,mnef->mbej", t1, t1, g[o, o, v, v])

    r1 = f[o, v].copy()
    r1 += einsum("ie,ae->ia", t1, Fae)
    r1 -= einsum("ma,mi->ia", t1, Fmi)
    r1 += einsum("imae,me->ia", t2, Fme)
    r1 -= einsum("nf,naif->ia", t1, g[o, v, o, v])
    r1 -= 0.5 * einsum("imef,maef->ia", t2, g[o, v, v, v])
    r1 -= 0.5 * einsum("mnae,nmei->ia", t2, g[o, o, v, o])

    Xbe = Fae.copy()
    Xbe -= 0.5 * einsum("mb,me->be", t1, Fme)
    Xmj = Fmi.copy()
    Xmj += 0.5 * einsum("je,me->mj", t1, Fme)
    ring = einsum("imae,mbej->ijab", t2, Wmbej)
    ring -= einsum("ie,ma,mbej->ijab", t1, t1, g[o, v, v, o])
    r2 = g[o, o, v, v].copy()
    r2 += antisymmetrise(einsum("ijae,be->ijab", t2, Xbe), 2, 3)
    r2 -= antisymmetrise(einsum("imab,mj->ijab", t2, Xmj), 0, 1)
    r2 += 0.5 * einsum("mnab,mnij->ijab", tau, Wmnij)
    r2 += 0.5 * einsum("ijef,abef->ijab", tau, Wabef)
    r2 += antisymmetrise(antisymmetrise(ring, 0, 1), 2, 3)
    r2 += antisymmetrise(einsum("ie,abej->ijab", t1, g[v, v, v, o]), 0, 1)
    r2 -= antisymmetrise(einsum("ma,mbij->ijab", t1, g[o, v, o, o]), 2, 3)

    eps = np.diag(f)
    d1 = eps[o, None] - eps[None, v]
    d2 = d1[:, None, :, None] + d1[None, :, None, :]
    return r1 / d1, r2 / d2


def energy(f, g, o, v, t1, t2):
    e = einsum("ia,ia->", f[o, v], t1)
    e += 0.25 * einsum("ijab,ijab->", g[o, o, v, v], make_tau(t1, t2, 1))
    return e
