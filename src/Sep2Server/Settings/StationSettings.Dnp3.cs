using Sep2.Dnp3;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal sealed partial class StationSettings
{
    private const int MaxDnp3Events = 100_000;

    private Dnp3PointMap? _pointMap;

    public ushort OutstationAddress { get; set; } = 10;

    public ushort MasterAddress { get; set; } = 1;

    /// <summary>A CSV or xlsx file, whose points replace the default ones.</summary>
    public string? PointMap { get; set; }

    public PointMapDecimalMark? DecimalMark { get; set; }

    public bool Unsolicited { get; set; } = true;

    public byte UnsolicitedRetries { get; set; } = 3;

    public ushort ConfirmSeconds { get; set; } = 5;

    public ushort SelectSeconds { get; set; } = 10;

    public ushort KeepAliveSeconds { get; set; } = 60;

    public ushort FragmentSize { get; set; } = OutstationOptions.MaxFragmentSize;

    // The file is read once, so that the station gets the points that were checked.
    private Dnp3PointMap LoadedPointMap() =>
        _pointMap ??= PointMap is null ? new(Dnp3Point.Defaults, [], null) : Dnp3PointMap.Load(PointMap, DecimalMark);

    private IEnumerable<(string Setting, string Cause)> Dnp3Faults()
    {
        var addresses = $"It is from 0 to {LinkAddress.MaxValue}.";
        (bool Broken, string Setting, string Cause)[] rules =
        [
            (OutstationAddress > LinkAddress.MaxValue, nameof(OutstationAddress), addresses),
            (MasterAddress > LinkAddress.MaxValue, nameof(MasterAddress), addresses),
            (MasterAddress == OutstationAddress, nameof(MasterAddress), "It differs from OutstationAddress."),
            (ConfirmSeconds == 0, nameof(ConfirmSeconds), "It is at least 1."),
            (SelectSeconds == 0, nameof(SelectSeconds), "It is at least 1."),
            (KeepAliveSeconds == 0, nameof(KeepAliveSeconds), "It is at least 1."),
            (MaxCommandAgeSeconds == 0, nameof(MaxCommandAgeSeconds), "It is at least 1."),
            (
                FragmentSize is < OutstationOptions.MinFragmentSize or > OutstationOptions.MaxFragmentSize,
                nameof(FragmentSize),
                $"It is from {OutstationOptions.MinFragmentSize} to {OutstationOptions.MaxFragmentSize}."
            ),
            (EventLimit > MaxDnp3Events, nameof(EventLimit), $"For dnp3 it is at most {MaxDnp3Events}."),
            .. TelecontrolRules(),
            (LoadedPointMap().Fault is not null, nameof(PointMap), LoadedPointMap().Fault ?? ""),
            (
                LoadedPointMap().Points.Count + Points.Count > Dnp3PointMap.MaxPoints,
                nameof(Points),
                $"A station has at most {Dnp3PointMap.MaxPoints} points."
            ),
        ];
        return rules.Where(rule => rule.Broken).Select(rule => (rule.Setting, rule.Cause)).Concat(Dnp3PointFaults());
    }

    private IEnumerable<(string Setting, string Cause)> Dnp3PointFaults()
    {
        HashSet<(PointType, ushort)> taken = [];
        foreach (var (index, settings) in Points.Index())
        {
            var point = settings is { Address: >= 0 and <= ushort.MaxValue, Value: not null }
                ? settings.ToDnp3Point()
                : null;
            var cause = point switch
            {
                null => $"A point has a Value, and an Address from 0 to {ushort.MaxValue}.",
                _ when !taken.Add(point.Address) =>
                    $"The address {settings.Address} is taken by another point of its type.",
                _ => point.Fault(),
            };
            if (cause is not null)
            {
                yield return ($"Points:{index}", cause);
            }
        }
    }

    private Dnp3StationOptions Dnp3Options(string name) =>
        new(name, Group!.Value)
        {
            Points =
            [
                .. Points.Select(point => point.ToDnp3Point()).UnionBy(LoadedPointMap().Points, point => point.Address),
            ],
            Notes = LoadedPointMap().Notes,
            DeadbandPct = DeadbandPct,
            RedundancyGroups = RedundancyGroups.ConvertAll(masters => NetworksOf(masters)!),
            Outstation = new()
            {
                Link = new()
                {
                    Outstation = new(OutstationAddress),
                    Master = new(MasterAddress),
                    KeepAlive = TimeSpan.FromSeconds(KeepAliveSeconds),
                },
                FragmentSize = FragmentSize,
                EventLimit = EventLimit,
                AllowsUnsolicited = Unsolicited,
                UnsolicitedRetries = UnsolicitedRetries,
                ConfirmTimeout = TimeSpan.FromSeconds(ConfirmSeconds),
                RequireSelect = RequireSelect,
                SelectTimeout = TimeSpan.FromSeconds(SelectSeconds),
                MaxCommandAge = TimeSpan.FromSeconds(MaxCommandAgeSeconds),
            },
        };
}
