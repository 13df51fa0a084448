# The published method (Online Action Recognition through Unification, AAAI 2021):
# the library is written as it stands. Other keys come from default.yaml.
refine: false
labels: false
min_support: 1
