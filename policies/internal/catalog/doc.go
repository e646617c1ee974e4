// Package catalog registers policies, and finds one by "NAME:key=value,...". Package policies
// passes it on to users, and documents it.
package catalog
