"""Studies: many trees and engines, with the results kept in a folder."""
