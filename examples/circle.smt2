; Where does the parabola meet the unit circle, right of the axis?
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(assert (= (+ (* x x) (* y y)) 1))
(assert (= y (* x x)))
(assert (> x 0))
(check-sat)
(get-model)
; And can the product of the coordinates reach one half there?
(assert (>= (* x y) 0.5))
(check-sat)
