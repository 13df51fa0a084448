(define (problem learn-3) (:domain darkroom)
  (:objects
    film1 film2 - film
    sheet1 sheet2 sheet3 sheet4 - sheet
    tank1 - tank)
  (:init
    (blank sheet1)
    (blank sheet2)
    (blank sheet3)
    (blank sheet4)
    (in-cassette film1)
    (in-cassette film2)
    (next-tray developer stop)
    (next-tray stop fixer)
    (tank-free tank1)
    (white-light))
  (:goal (and
    (image sheet4 film2)
    (hung sheet4)
    (image sheet1 film1)
    (hung sheet1)
    (image sheet2 film2)
    (hung sheet2))))
