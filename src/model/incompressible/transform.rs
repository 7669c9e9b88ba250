//! The modes of the second difference along one axis: cosines between walls, and sines and cosines
//! on a periodic axis.
//!
//! Both come from a real Fourier transform. For the cosines, the even cells go first and the odd
//! ones follow in reverse, and each coefficient is then turned by a phase (Makhoul's method).

use crate::grid::Axis;
use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::PI;
use std::sync::Arc;

pub struct Transform {
    is_periodic: bool,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// For each coefficient that holds two modes, k and n - k, from k = 1.
    phases: Vec<Complex<f64>>,
    /// What the second difference multiplies each mode by.
    pub eigenvalues: Vec<f64>,
}

/// What one thread needs to transform lines.
pub struct Workspace {
    signal: Vec<f64>,
    spectrum: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
}

impl Transform {
    pub fn new(axis: Axis, is_periodic: bool) -> Self {
        let n = axis.cells;
        let half_angle =
            |mode: usize| PI * mode as f64 / (if is_periodic { n } else { 2 * n }) as f64;
        let phase = |mode| {
            let (sin, cos) = libm::sincos(if is_periodic { 0.0 } else { half_angle(mode) });
            Complex::new(cos, -sin)
        };
        let wavenumber = |mode| 2.0 * libm::sin(half_angle(mode)) / axis.spacing();
        let mut planner = RealFftPlanner::new();
        Self {
            is_periodic,
            forward: planner.plan_fft_forward(n),
            inverse: planner.plan_fft_inverse(n),
            phases: (1..n.div_ceil(2)).map(phase).collect(),
            eigenvalues: (0..n).map(wavenumber).map(|k| -k * k).collect(),
        }
    }

    pub fn cells(&self) -> usize {
        self.eigenvalues.len()
    }

    pub fn workspace(&self) -> Workspace {
        let scratch = self.forward.get_scratch_len().max(self.inverse.get_scratch_len());
        Workspace {
            signal: self.forward.make_input_vec(),
            spectrum: self.forward.make_output_vec(),
            scratch: vec![Complex::ZERO; scratch],
        }
    }

    /// Replaces the values of a line by the amplitudes of its modes.
    pub fn analyse(&self, line: &mut [f64], work: &mut Workspace) {
        let Workspace { signal, spectrum, scratch } = work;
        let n = line.len();
        if self.is_periodic {
            signal.copy_from_slice(line);
        } else {
            signal[n / 2] = line[n - 1];
            for (k, pair) in line.chunks_exact(2).enumerate() {
                (signal[k], signal[n - 1 - k]) = (pair[0], pair[1]);
            }
        }
        self.forward.process_with_scratch(signal, spectrum, scratch).expect("the lengths match");
        // The first coefficient is real, and so is the last if n is even.
        (line[0], line[n / 2]) = (spectrum[0].re, spectrum[n / 2].re);
        for (k, phase) in (1..).zip(&self.phases) {
            let modes = spectrum[k] * phase;
            (line[k], line[n - k]) = (modes.re, modes.im);
        }
    }

    /// Undoes [`Self::analyse`], but for a factor of the number of cells.
    pub fn synthesise(&self, line: &mut [f64], work: &mut Workspace) {
        let Workspace { signal, spectrum, scratch } = work;
        let n = line.len();
        (spectrum[0], spectrum[n / 2]) = (line[0].into(), line[n / 2].into());
        for (k, phase) in (1..).zip(&self.phases) {
            spectrum[k] = Complex::new(line[k], line[n - k]) * phase.conj();
        }
        self.inverse.process_with_scratch(spectrum, signal, scratch).expect("the ends are real");
        if self.is_periodic {
            line.copy_from_slice(signal);
        } else {
            line[n - 1] = signal[n / 2];
            for (k, pair) in line.chunks_exact_mut(2).enumerate() {
                (pair[0], pair[1]) = (signal[k], signal[n - 1 - k]);
            }
        }
    }
}
