// Package placement makes a policy of replacers, by laying them over the tiers: one for all, as
// a pool, or one for each, as a cascade. It treats a user's replacer and a built-in one alike.
package placement
