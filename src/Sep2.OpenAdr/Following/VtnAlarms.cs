namespace Sep2.OpenAdr;

/// <summary>Finds the VTNs that cannot be followed, and those with an event that is not carried out.</summary>
internal sealed class VtnAlarms(VtnFollowers followers, IOwnership ownership, TimeProvider clock) : IAlarmSource
{
    private const string Failing = "vtnFailing";
    private const string EventRefused = "vtnEventRefused";

    private static readonly TimeSpan LongestPatience = TimeSpan.FromMinutes(2);

    public TimeSpan Period => TimeSpan.FromSeconds(5);

    public bool Keeps(Alarm alarm) => alarm.Name is Failing or EventRefused;

    public ValueTask<IReadOnlyList<Alarm>?> LookAsync() =>
        ownership.OwnsJob(SoleJob.WatchAlarms) ? new([.. followers.All.SelectMany(AlarmsOf)]) : default;

    /// <summary>A VTN of 3.0 shows each VEN the events of all others.</summary>
    private static bool IsForAnotherVen(VtnEventStatus status, string venName) =>
        status.Targets.Any(target =>
            target.StartsWith($"{new WireTarget(WireTarget.VenName, "")}", StringComparison.Ordinal)
        ) && !status.Targets.Contains($"{new WireTarget(WireTarget.VenName, venName)}");

    private IEnumerable<Alarm> AlarmsOf(VtnFollower follower)
    {
        var now = clock.GetUtcNow();
        var subject = new AlarmSubject { Vtn = follower.Options.Vtn };

        // One failed poll is no alarm if the next succeeds.
        var patience = TimeSpan.FromTicks(Math.Min(2 * follower.Options.PollPeriod.Ticks, LongestPatience.Ticks));
        if (
            follower.Contact.Contact.Troubles.MinBy(trouble => trouble.Since) is { } oldest
            && now - oldest.Since >= patience
        )
        {
            yield return new(Failing, subject, oldest.Since) { Cause = oldest.Cause };
        }

        var refused = follower
            .Statuses.Where(status =>
                status.State is VtnEventState.Refused or VtnEventState.Unmatched && !(status.End <= now)
            )
            .Where(status => !IsForAnotherVen(status, follower.Options.Access.VenName))
            .OrderBy(status => status.Id, StringComparer.Ordinal)
            .ToList();
        if (refused is [var first, ..])
        {
            var others = refused.Count > 1 ? $" {refused.Count - 1} more are not carried out either." : "";
            yield return new(EventRefused, subject, now)
            {
                Cause = $"Event {JsonFields.Shown(first.Id)} is not carried out. {first.Cause}{others}",
            };
        }
    }
}
