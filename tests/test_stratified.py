import numpy as np
import pytest
from hypothesis import given
from references import collocation, layering, shooting
from scipy.integrate import simpson
from strategies import BAD_NUMBERS, log_uniform

from workbench.core import film
from workbench.core.kinetics import Monod
from workbench.models import stratified

FIG_6 = {"phi": 5, "beta": 0.125, "psi": 0.5, "kappa": 4}
KAPPA = log_uniform(1e-4, 1e3).map(lambda excess: 1 + excess)


@pytest.mark.parametrize("phi", [0.01, 3, 300])
@pytest.mark.parametrize("beta", [0.001, 100])
@pytest.mark.parametrize(("psi", "kappa"), [(None, None), (0.1, 1.01), (0.1, 11), (0.25, 4), (100, 300)])
def test_corners_of_the_range_against_shooting(phi, beta, psi, kappa):
    found = stratified.solve(phi=phi, beta=beta, psi=psi, kappa=kappa)
    assert found.eta == pytest.approx(shooting(phi, beta, psi, kappa), rel=1e-6)


@pytest.mark.parametrize("phi", [0.3, 2, 8])
def test_against_solve_bvp(phi):
    expected = collocation(phi, 0.125, *layering(0.5, 4)[:2], tol=1e-8)
    assert stratified.solve(**FIG_6 | {"phi": phi}).eta == pytest.approx(expected, rel=1e-6)


@given(log_uniform(0.01, 300), log_uniform(0.001, 100), log_uniform(0.1, 100), KAPPA)
def test_profiles_are_physical_everywhere(phi, beta, psi, kappa):
    found = stratified.solve(phi=phi, beta=beta, psi=psi, kappa=kappa)
    concentration = found.profiles().concentration
    assert 0 < found.eta <= 1 + 1e-6
    assert concentration.min() >= 0
    assert concentration[0] == pytest.approx(1)
    assert np.diff(concentration).max() < 1e-6


@given(log_uniform(0.3, 30), log_uniform(0.01, 100), log_uniform(0.5, 100))
def test_surface_gradient_and_integrated_uptake_agree(phi, beta, psi):
    found = stratified.solve(phi=phi, beta=beta, psi=psi, kappa=4)
    table = found.profiles(np.linspace(0, 1, 4001))
    assert simpson(table.activity, x=table.depth) == pytest.approx(found.eta, rel=1e-4)
    gradient = -np.gradient(table.concentration, table.depth, edge_order=2)[0]
    assert table.diffusivity[0] * gradient == pytest.approx(found.flux, rel=2e-3)


def test_monod_tends_to_zero_and_first_order():
    assert stratified.solve(phi=10, beta=1e-8).eta == pytest.approx(np.sqrt(2) / 10, rel=1e-6)
    assert stratified.solve(phi=2000, beta=1e6).eta == pytest.approx(np.tanh(2) / 2, rel=1e-6)


@pytest.mark.parametrize(("rule", "height"), [(2, 0), (3, 1)])
def test_rules_take_the_properties_of_one_face(rule, height):
    diffusivity, density = (shape(height) for shape in layering(0.5, 4)[:2])
    expected = density * shooting(5 * np.sqrt(density / diffusivity), 0.125)
    assert stratified.equivalent(stratified.solve(**FIG_6), rule=rule).eta == pytest.approx(
        expected, rel=1e-6
    )


def test_fans_two_directions_agree_in_dense_films():
    relative = np.linspace(0.1, 0.75, 20)
    assert stratified.fan_diffusivity(stratified.fan_density(relative)) == pytest.approx(relative, rel=0.02)
    assert stratified.fan_diffusivity(0) == 1


def test_groups_give_the_flux_of_the_film_in_real_units():
    length, water, base, gradient = 3e-4, 7.2e-6, 2e-6, 8e-3
    groups = stratified.groups(
        thickness=length, bulk=8, mu_max=0.2, half_saturation=0.4, biomass_yield=0.5, water_diffusivity=water,
        base_diffusivity=base, gradient=gradient, boundary_layer=5e-5,
    )  # fmt: skip
    real = film.solve(
        thickness=length, diffusivity=lambda z: base + gradient * z, rate_constant=0.4, kinetics=Monod(0.4),
        density=lambda z: stratified.fan_density((base + gradient * z) / water), bulk=8, mass_transfer=water / 5e-5,
    )  # fmt: skip
    scale = (base + gradient * length / 2) * 8 / length
    assert stratified.solve(**groups).flux * scale == pytest.approx(real.flux, rel=2e-6)


def test_negative_density_is_floored_with_a_notice_or_kept_on_request():
    groups = FIG_6 | {"psi": 0.25}
    floored, printed = stratified.solve(**groups), stratified.solve(**groups, floor_density=False)
    assert floored.profiles().density.min() == 0
    assert printed.profiles(0).density.item() * printed.mean_density == pytest.approx(-6100, abs=50)
    assert "set to zero" in floored.notices[0]
    assert stratified.solve(**FIG_6).notices == ()


def test_layers_are_sampled_at_their_centres():
    assert list(stratified.solve(**FIG_6).profiles(layers=4).depth) == [0.125, 0.375, 0.625, 0.875]


@pytest.mark.parametrize(("bad", "error"), BAD_NUMBERS)
@pytest.mark.parametrize("name", [*FIG_6, "resistance"])
def test_bad_numbers_are_refused_by_name(name, bad, error):
    with pytest.raises(error, match=f"{name} must be a finite number .*, not {bad!r}"):
        stratified.solve(**FIG_6 | {name: bad})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stratified.solve(**FIG_6 | {"kappa": 1}), "kappa must be a finite number above 1"),
        (lambda: stratified.solve(phi=1, beta=1, psi=1), "kappa is missing"),
        (lambda: stratified.solve(phi=1, beta=1, psi=0.1, kappa=2, floor_density=False), "negative mean"),
        (lambda: stratified.solve(**FIG_6).profiles([0.5, 1.5]), "depth must lie from 0 to 1"),
        (lambda: stratified.solve(**FIG_6).profiles(layers=10**9), "at most 100000"),
        (lambda: stratified.equivalent(stratified.solve(**FIG_6), rule=4), "rule must be one of"),
    ],
)
def test_other_mistakes_name_their_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
