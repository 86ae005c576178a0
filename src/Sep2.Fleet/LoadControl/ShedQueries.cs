namespace Sep2.Fleet;

/// <summary>What the members of a load program could shed.</summary>
public sealed class ShedQueries(DeviceIndex deviceIndex, GroupMembers groupMembers)
{
    /// <summary>The enabled members that have said it, in order of id. What one says for this program goes before what it says for any.</summary>
    public IEnumerable<(DeviceEntry Entry, ShedAvailability Availability)> Of(LoadProgram program)
    {
        var members = program.Group is { } group
            ? groupMembers.Of(group.Key)
            : deviceIndex.After(null).Where(entry => entry.Device.Enabled);
        foreach (var entry in members)
        {
            var said = entry.Parts<ShedAvailability>().Where(part => (part.Program ?? program.Key) == program.Key);
            if (said.MaxBy(part => part.Program is not null) is { } availability)
            {
                yield return (entry, availability);
            }
        }
    }
}
