namespace Sep2.Stations;

/// <summary>Finds the stations that have had a master, and now have none at any node.</summary>
internal sealed class MasterAlarms(
    StationDirectory stations,
    MasterContactIndex contacts,
    AlarmIndex alarmIndex,
    INodes nodes,
    IOwnership ownership,
    FleetWriter writer,
    TimeProvider clock
) : IAlarmSource
{
    private const string Name = "mastersLost";

    // A master needs some time to dial again, after a restart or at another node.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private Dictionary<string, DateTimeOffset> _lostSince = [];

    public bool Keeps(Alarm alarm) => alarm.Name == Name;

    public async ValueTask<IReadOnlyList<Alarm>?> LookAsync()
    {
        await writer.CommitAsync(AuditTrail.Server, TellOtherNodes);
        if (!ownership.OwnsJob(SoleJob.WatchAlarms))
        {
            _lostSince = [];
            return null;
        }

        var now = clock.GetUtcNow();
        _lostSince = stations
            .Running.Select(station => station.Options.Name)
            .Where(HasLostMasters)
            .ToDictionary(name => name, name => _lostSince.GetValueOrDefault(name, now));
        return
        [
            .. _lostSince
                .Select(lost => new Alarm(Name, new() { Station = lost.Key }, lost.Value)
                {
                    Cause = "No master is connected.",
                })
                .Where(alarm => now - alarm.Since >= Patience || alarmIndex.Find(alarm.Slot()) is not null),
        ];
    }

    private bool HasLostMasters(string station) =>
        contacts.Of(station).Any()
        && !contacts.Of(station).Any(contact => contact.HasMasters && !nodes.HasGone(contact.Node));

    private void TellOtherNodes(Change change)
    {
        foreach (
            var station in stations.Running.Where(station => station.HasHadMasters || OwnContactOf(station) is not null)
        )
        {
            var known = OwnContactOf(station);
            if (known?.HasMasters == station.HasMasters)
            {
                continue;
            }

            change.Overwrite(new MasterContact(station.Options.Name, nodes.Self, station.HasMasters));
            foreach (
                var outdated in contacts
                    .Of(station.Options.Name)
                    .Where(contact => nodes.HasGone(contact.Node) && contact != known)
            )
            {
                change.Delete(outdated);
            }
        }
    }

    private MasterContact? OwnContactOf(Station station) =>
        contacts.Of(station.Options.Name).FirstOrDefault(contact => contact.Node == nodes.Self);
}
