(define (problem museum-t1)
  (:domain museum)
  (:objects
    foyer fossils maps coins - hall)
  (:init
    (door coins fossils) (door fossils coins) (door fossils foyer) (door fossils maps)
    (door foyer fossils) (door foyer lodge) (door lodge foyer) (door maps fossils)
    (guard-in lodge) (checked lodge)
    (locked coins) (locked fossils) (locked foyer))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins))))
