// the second coat
