//! The catalogue itself. Each entry starts with its id, name and rarity.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, PI};

use super::cones;
use super::curved::*;
use super::entry::Family::{Globular, Polyconic, Pseudoconic, Pseudocylindrical};
use super::entry::{Entry, azimuthal, conic, curved, cylinder, rows, transverse};
use super::robinson::robinson;
use super::rows::*;

/// The far hemisphere seen from `distance` radii beyond the centre.
fn perspective(sin: f64, cos: f64, distance: f64) -> f64 {
    (distance + 1.0) * sin / (distance + cos)
}

/// The tangent of half an angle.
fn half_tan(sin: f64, cos: f64) -> f64 {
    if cos > 0.0 { sin / (1.0 + cos) } else { (1.0 - cos) / sin }
}

/// The simplest and commonest names come first.
#[rustfmt::skip]
pub(crate) static CATALOGUE: &[Entry] = &[
    // The staples of old atlases.
    cylinder("merc", "Mercator", 0, |lat, _| [1.0, isometric(lat)])
        .within(180.0, -89.999, 89.999).also_oblique().year(1569),
    cylinder("eqc", "Equirectangular", 0, |lat, k| [k.cos_1, lat]).lat_ts().year(100),
    rows("sinu", "Sinusoidal", 0, |lat, _| [lat.cos(), lat]).year(1570),
    azimuthal("stere", "Stereographic", 0, 179.9, |s, c| 2.0 * half_tan(s, c)).year(-150),
    azimuthal("aeqd", "Azimuthal equidistant", 0, 179.999, f64::atan2).year(1000),
    azimuthal("laea", "Lambert azimuthal equal-area", 0, 179.99, |s, c| s.hypot(1.0 - c))
        .year(1772),
    azimuthal("ortho", "Orthographic", 0, 90.0, |s, _| s).year(-150),
    conic("eqdc", "Equidistant conic", 0, 2, cones::EQUIDISTANT).year(1507),
    conic("bonne", "Bonne", 0, 1, cones::BONNE).family(Pseudoconic).year(1511),
    conic("lcc", "Lambert conformal conic", 0, 1, cones::CONFORMAL)
        .proj("lcc +lat_0=0").also_oblique().year(1772),
    rows("moll", "Mollweide", 0, |lat, _| mollweide(lat))
        .also_transverse().also_oblique().year(1805),
    curved("nicol", "Nicolosi globular", 0, |lon, lat, _| nicolosi(lon, lat))
        .family(Globular).within(105.0, -90.0, 90.0).year(1000),
    rows("trapezoidal", "Trapezoidal", 0, trapezoidal).parallels(2).not_in_proj().year(1466),
    curved("poly", "American polyconic", 0, |lon, lat, _| polyconic(lon, lat))
        .family(Polyconic).year(1820),

    // Common.
    conic("aea", "Albers equal-area conic", 1, 2, cones::ALBERS).year(1805),
    transverse("cass", "Cassini", 1, |d| d).year(1745),
    transverse("tmerc", "Transverse Mercator", 1, isometric).year(1772),
    azimuthal("gnom", "Gnomonic", 1, 89.9, |s, c| s / c).year(-550),
    conic("werner", "Werner", 1, 0, cones::WERNER)
        .family(Pseudoconic).proj("bonne +lat_1=90").year(1514),
    conic("ptolemy1", "Ptolemy's first", 1, 0, cones::PTOLEMY_1).not_in_proj().year(150),
    curved("ptolemy2", "Ptolemy's second", 1, |lon, lat, _| ptolemy_2(lon, lat))
        .family(Pseudoconic).within(120.0, -90.0, 90.0).not_in_proj().year(150),
    curved("apian", "Apian globular I", 1, |lon, lat, _| apian(lon, lat))
        .family(Globular).year(1524),
    rows("apian2", "Apian globular II", 1, |lat, _| even_elliptic(lat, 1.0, 1.0, 0.0, 4.0))
        .family(Globular).not_in_proj().year(1524),
    curved("ortel", "Ortelius oval", 1, |lon, lat, _| ortelius(lon, lat))
        .family(Globular).year(1540),
    cylinder("gall", "Gall stereographic", 1,
        |lat, _| [FRAC_1_SQRT_2, (1.0 + FRAC_1_SQRT_2) * (lat / 2.0).tan()]).year(1855),
    cylinder("mill", "Miller cylindrical", 1, |lat, _| [1.0, 1.25 * isometric(0.8 * lat)])
        .year(1942),
    cylinder("cea", "Cylindrical equal-area", 1, |lat, k| [k.cos_1, lat.sin() / k.cos_1])
        .lat_ts().year(1772),
    curved("hammer", "Hammer", 1, |lon, lat, _| hammer(lon, lat, 2.0)).also_oblique().year(1892),
    curved("aitoff", "Aitoff", 1, |lon, lat, _| aitoff(lon, lat)).also_oblique().year(1889),
    curved("wintri", "Winkel tripel", 1, winkel_tripel).parallels(1).year(1921),
    curved("vandg", "Van der Grinten I", 1, |lon, lat, _| grinten_1(lon, lat))
        .family(Polyconic).year(1898),
    rows("robin", "Robinson", 1, |lat, _| robinson(lat)).year(1963),
    rows("eck4", "Eckert IV", 1, |lat, _| eckert_4(lat)).year(1906),
    rows("eck6", "Eckert VI", 1, |lat, _| flat_sinusoidal(lat, 1.0)).year(1906),

    // Seen now and then.
    curved("bacon", "Bacon globular", 2, |lon, lat, _| apian(lon, FRAC_PI_2 * lat.sin()))
        .family(Globular).year(1265),
    curved("fournier1", "Fournier globular I", 2, |lon, lat, _| fournier_1(lon, lat))
        .family(Globular).within(105.0, -90.0, 90.0).not_in_proj().year(1643),
    rows("fournier2", "Fournier II", 2, |lat, _| [lat.cos(), FRAC_PI_2 * lat.sin()])
        .family(Globular).not_in_proj().year(1643),
    azimuthal("la_hire", "La Hire", 2, 125.8, |s, c| perspective(s, c, 1.0 + FRAC_1_SQRT_2))
        .not_in_proj().year(1701),
    azimuthal("james", "James perspective", 2, 131.8, |s, c| perspective(s, c, 1.5))
        .not_in_proj().year(1857),
    azimuthal("twilight", "Clarke twilight", 2, 135.5, |s, c| perspective(s, c, 1.4))
        .not_in_proj().year(1879),
    azimuthal("airy", "Airy", 2, 170.0, |s, c| {
        let t = half_tan(s, c);
        (t * t).ln_1p() / t + t * LN_2
    }).proj("airy +no_cut").year(1861),
    azimuthal("breusing", "Breusing geometric", 2, 179.0,
        |s, c| (2.0 * half_tan(s, c) * s.hypot(1.0 - c)).sqrt()).not_in_proj().year(1892),
    // From the height of a geostationary orbit, 5.6 radii.
    azimuthal("nsper", "Near-sided perspective", 2, 81.28, |s, c| perspective(s, c, -6.6))
        .proj("nsper +h=35677600"),
    curved("rpoly", "Rectangular polyconic", 2, |lon, lat, _| rectangular_polyconic(lon, lat))
        .family(Polyconic).year(1853),
    curved("lagrng", "Lagrange", 2, |lon, lat, _| lagrange(lon, lat).map(|v| 2.0 * v))
        .family(Polyconic).proj("lagrng +W=2").year(1772),
    conic("leac", "Lambert equal-area conic", 2, 1, cones::LAMBERT_EQUAL_AREA).year(1772),
    cylinder("braun", "Braun stereographic", 2, |lat, _| [1.0, 2.0 * (lat / 2.0).tan()])
        .not_in_proj().year(1867),
    cylinder("cc", "Central cylindrical", 2, |lat, _| [1.0, lat.tan()]).within(180.0, -89.9, 89.9),
    rows("eck3", "Eckert III", 2, |lat, _| eckert_3(lat)).year(1906),
    rows("eck5", "Eckert V", 2, |lat, _| [1.0 + lat.cos(), 2.0 * lat].map(|v| v / sqrt(2.0 + PI)))
        .year(1906),
    rows("wink1", "Winkel I", 2, |lat, k| [lat.cos().midpoint(k.cos_1), lat]).lat_ts().year(1914),
    rows("wink2", "Winkel II", 2, winkel_2).parallels(1).year(1918),
    rows("goode", "Goode homolosine, uninterrupted", 2, |lat, _| homolosine(lat)).year(1923),
    rows("kav7", "Kavrayskiy VII", 2, |lat, _| even_elliptic(lat, SQRT_3 / 2.0, 1.0, 0.0, 3.0))
        .year(1939),
    curved("wag7", "Wagner VII", 2, |lon, lat, _| wagner_7(lon, lat)).year(1941),
    rows("mbtfpq", "McBryde-Thomas flat-polar quartic", 2, |lat, _| flat_polar_quartic(lat))
        .year(1949),
    rows("times", "Times", 2, |lat, _| times(lat)).year(1965),
    rows("natearth", "Natural Earth", 2, |lat, _| natural_earth(lat)).year(2007),
    rows("eqearth", "Equal Earth", 2, |lat, _| equal_earth(lat)).year(2018),

    // Almost never used: azimuthal.
    azimuthal("parent1", "Parent I", 3, 128.8, |s, c| perspective(s, c, 1.594))
        .not_in_proj().year(1702),
    azimuthal("parent2", "Parent II", 3, 125.2, |s, c| perspective(s, c, SQRT_3))
        .not_in_proj().year(1702),
    azimuthal("parent3", "Parent III", 3, 118.3, |s, c| perspective(s, c, 2.105))
        .not_in_proj().year(1702),
    azimuthal("lowry", "Lowry perspective", 3, 126.2, |s, c| perspective(s, c, 1.69))
        .not_in_proj().year(1825),
    azimuthal("breusing_h", "Breusing harmonic", 3, 179.999, |s, c| 4.0 * (s.atan2(c) / 4.0).tan())
        .not_in_proj().year(1920),

    // Conic.
    conic("ccon", "Central conic", 3, 1, cones::CENTRAL),
    conic("euler", "Euler", 3, 2, cones::EULER).case_of("eqdc").year(1777),
    conic("murd1", "Murdoch I", 3, 2, cones::MURDOCH_1).case_of("eqdc").year(1758),
    conic("murd2", "Murdoch II", 3, 2, cones::MURDOCH_2).year(1758),
    conic("murd3", "Murdoch III", 3, 2, cones::MURDOCH_3).case_of("eqdc").year(1758),
    conic("vitk1", "Vitkovsky I", 3, 2, cones::VITKOVSKY).case_of("eqdc").year(1907),

    // Cylindrical.
    cylinder("comill", "Compact Miller", 3,
        |lat, _| even_powers(lat, &[1.0], &[0.9902, 0.1604, -0.03054])).year(2014),
    cylinder("patterson", "Patterson", 3,
        |lat, _| even_powers(lat, &[1.0], &[1.0148, 0.0, 0.23185, -0.14499, 0.02406])).year(2014),
    transverse("tcea", "Transverse cylindrical equal-area", 3, f64::sin).year(1772),
    transverse("tcc", "Transverse central cylindrical", 3, f64::tan),

    // Pseudocylindrical.
    rows("eck1", "Eckert I", 3, |lat, _| eckert_1(lat)).year(1906),
    rows("eck2", "Eckert II", 3, |lat, _| eckert_2(lat)).year(1906),
    rows("collg", "Collignon", 3, |lat, _| collignon(lat)).year(1865),
    rows("crast", "Craster parabolic", 3,
        |lat, _| parabolic(lat, sqrt(3.0 / PI), sqrt(3.0 * PI), 1.0)).year(1929),
    rows("boggs", "Boggs eumorphic", 3, |lat, _| boggs(lat)).year(1929),
    rows("qua_aut", "Quartic authalic", 3, |lat, _| sine_series(lat, 2.0, 2.0)).year(1937),
    rows("kav5", "Kavrayskiy V", 3, |lat, _| sine_series(lat, 1.50488, 1.35439)).year(1933),
    rows("fouc", "Foucaut stereographic", 3,
        |lat, _| [lat.cos() * lat.cos().midpoint(1.0), 2.0 * (lat / 2.0).tan()]).year(1862),
    rows("fouc_s", "Foucaut sinusoidal", 3,
        |lat, _| [lat.cos() / lat.cos().midpoint(1.0), lat.midpoint(lat.sin())])
        .proj("fouc_s +n=0.5").year(1862),
    rows("nell", "Nell", 3, |lat, _| nell(lat)).year(1890),
    rows("nell_h", "Nell-Hammer", 3,
        |lat, _| [lat.cos().midpoint(1.0), 2.0 * (lat - (lat / 2.0).tan())]).year(1900),
    rows("loxim", "Loximuthal", 3, loximuthal).parallels(1).year(1935),
    rows("fahey", "Fahey", 3, |lat, _| fahey(lat)).year(1975),
    rows("hatano", "Hatano", 3, |lat, _| hatano(lat)).year(1972),
    rows("mbt_s", "McBryde-Thomas sine", 3, |lat, _| sine_series(lat, 1.48875, 1.36509)).year(1949),
    rows("mbt_fps", "McBryde-Thomas flat-polar sine", 3, |lat, _| flat_polar_sine(lat)).year(1949),
    rows("mbtfps", "McBryde-Thomas flat-polar sinusoidal", 3, |lat, _| flat_sinusoidal(lat, 0.5))
        .year(1949),
    rows("mbtfpp", "McBryde-Thomas flat-polar parabolic", 3,
        |lat, _| parabolic(lat, sqrt(6.0 / 7.0), 9.0 / sqrt(7.0), 7.0 / sqrt(54.0))).year(1949),
    rows("wag1", "Wagner I", 3, |lat, _| wagner_1(lat)).year(1932),
    rows("wag2", "Wagner II", 3, |lat, _| wagner_2(lat)).year(1949),
    rows("wag3", "Wagner III", 3,
        |lat, k| [k.cos_1 * (lat / 1.5).cos() / (k.lat_1 / 1.5).cos(), lat]).lat_ts().year(1932),
    rows("wag4", "Wagner IV", 3, |lat, _| wagner_4(lat)).year(1932),
    rows("wag5", "Wagner V", 3, |lat, _| elliptic(lat, 0.90977, 1.65014, 3.00896)).year(1949),
    rows("wag6", "Wagner VI", 3, |lat, _| even_elliptic(lat, 0.94745, 0.94745, 0.0, 3.0))
        .year(1932),
    rows("putp1", "Putniņš P1", 3, |lat, _| even_elliptic(lat, 1.8949, 0.94745, -0.5, 3.0))
        .year(1934),
    rows("putp2", "Putniņš P2", 3, |lat, _| putnins_2(lat)).year(1934),
    rows("putp3", "Putniņš P3", 3,
        |lat, _| [1.0 - 4.0 * (lat / PI).powi(2), lat].map(|v| v * sqrt(2.0 / PI))).year(1934),
    rows("putp3p", "Putniņš P3′", 3,
        |lat, _| [1.0 - 2.0 * (lat / PI).powi(2), lat].map(|v| v * sqrt(2.0 / PI))).year(1934),
    rows("putp4p", "Putniņš P4′", 3,
        |lat, _| parabolic(lat, sqrt(2.4 / PI), sqrt(4.8 * PI), sqrt(25.0 / 32.0))).year(1934),
    rows("putp5", "Putniņš P5", 3, |lat, _| putnins_5(lat, 1.0)).year(1934),
    rows("putp5p", "Putniņš P5′", 3, |lat, _| putnins_5(lat, 0.5)).year(1934),
    rows("putp6", "Putniņš P6", 3,
        |lat, _| putnins_6(lat, 1.01346, 0.9191, 2.0, 2.0 * SQRT_3 - SQRT_3.asinh())).year(1934),
    rows("putp6p", "Putniņš P6′", 3, |lat, _| putnins_6(lat, 0.44329, 0.80404, 3.0, 5.61125))
        .year(1934),
    rows("weren", "Werenskiold I", 3,
        |lat, _| parabolic(lat, 1.0, PI / FRAC_1_SQRT_2, sqrt(25.0 / 32.0)))
        .case_of("putp4p").year(1944),
    rows("natearth2", "Natural Earth II", 3, |lat, _| natural_earth_2(lat)).year(2015),
    curved("denoy", "Denoyer semi-elliptical", 3, |lon, lat, _| denoyer(lon, lat))
        .family(Pseudocylindrical).year(1920),
    curved("gins8", "Ginsburg VIII", 3, |lon, lat, _| ginsburg_8(lon, lat))
        .family(Pseudocylindrical).year(1944),

    // With curved parallels.
    curved("vandg2", "Van der Grinten II", 3, |lon, lat, _| grinten_2(lon, lat))
        .family(Polyconic).year(1912),
    curved("vandg3", "Van der Grinten III", 3, |lon, lat, _| grinten_3(lon, lat)).year(1912),
    curved("vandg4", "Van der Grinten IV", 3, |lon, lat, _| grinten_4(lon, lat))
        .family(Polyconic).year(1904),
    curved("august", "August epicycloidal", 3, |lon, lat, _| august(lon, lat)).year(1874),
    curved("eisenlohr", "Eisenlohr", 3, |lon, lat, _| eisenlohr(lon, lat)).not_in_proj().year(1870),
    curved("greifendorff", "Eckert-Greifendorff", 3, |lon, lat, _| hammer(lon, lat, 4.0))
        .proj("hammer +W=0.25").year(1935),
    curved("larr", "Larrivée", 3, |lon, lat, _| larrivee(lon, lat)).year(1988),
    curved("lask", "Laskowski", 3, |lon, lat, _| laskowski(lon, lat)).year(1991),
];
