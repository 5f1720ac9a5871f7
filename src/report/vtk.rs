//! Fields on a grid in VTK's legacy text format, which ParaView and VisIt open.

use super::number::push_exact;

/// Readers take no more of the title line than this.
const MAX_TITLE: usize = 255;

/// Each field has a name without spaces, and a value for each node, with `x` running fastest.
pub(crate) fn rectilinear_grid(title: &str, [x, y]: [&[f64]; 2], fields: &[(String, Vec<f64>)]) -> String {
    let title: String =
        title.chars().map(|c| if c.is_ascii_graphic() { c } else { ' ' }).take(MAX_TITLE).collect();
    let mut out = format!("# vtk DataFile Version 3.0\n{title}\nASCII\nDATASET RECTILINEAR_GRID\n");
    out += &format!("DIMENSIONS {} {} 1\n", x.len(), y.len());
    for (axis, coordinates) in [("X", x), ("Y", y), ("Z", &[0.0])] {
        out += &format!("{axis}_COORDINATES {} double\n", coordinates.len());
        push_lines(&mut out, coordinates, coordinates.len());
    }
    out += &format!("POINT_DATA {}\n", x.len() * y.len());
    for (name, values) in fields {
        out += &format!("SCALARS {name} double 1\nLOOKUP_TABLE default\n");
        push_lines(&mut out, values, x.len());
    }
    out
}

fn push_lines(out: &mut String, numbers: &[f64], on_a_line: usize) {
    for (index, &number) in numbers.iter().enumerate() {
        push_exact(out, number);
        out.push(if (index + 1).is_multiple_of(on_a_line) { '\n' } else { ' ' });
    }
}
