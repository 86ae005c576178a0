namespace Sep2.Fleet;

/// <param name="KeptFromMembers">A smaller group's history is summed from its readings each time.</param>
/// <param name="AlwaysKeptUpFromMembers">A smaller group is looked at once for each step of the grid, since whoever asks can mend it in a moment.</param>
/// <param name="BlockSize">The most members that a <see cref="MemberBlock"/> has on average.</param>
public sealed record HistoryOptions(int KeptFromMembers = 100, int AlwaysKeptUpFromMembers = 5000, int BlockSize = 512);
