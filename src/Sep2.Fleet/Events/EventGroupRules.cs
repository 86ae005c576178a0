namespace Sep2.Fleet;

/// <summary>Keeps a group for as long as its load programs and text messages need it.</summary>
public sealed class EventGroupRules(LoadProgramIndex programIndex, MessageIndex messageIndex)
{
    /// <param name="sequence">That of the feed before memory was read.</param>
    internal void RequireFreeToDelete(Change change, Group group, long sequence)
    {
        if (programIndex.Of(group.Key).FirstOrDefault() is { } program)
        {
            var name = change.Scope.IsWhole ? $"Load program '{program.Id}'" : "A load program";
            throw FleetException.Conflict(null, $"{name} is for group '{group.Id}'. Delete that first.");
        }

        // A former member learns that a message is withdrawn only through the group.
        var listed = messageIndex.After(null).Where(message => message.Group?.Key == group.Key);
        if (listed.MaxBy(message => message.LatestEnd()) is { } last && last.LatestEnd() > change.Time)
        {
            throw FleetException.Conflict(
                null,
                $"A message to group '{group.Id}' stays listed until {last.LatestEnd().Rfc3339()}. Delete the group after that."
            );
        }

        change.Require(new Guard.Unchanged(typeof(LoadProgram), sequence));
        change.Require(new Guard.Unchanged(typeof(CustomerMessage), sequence));
    }
}
