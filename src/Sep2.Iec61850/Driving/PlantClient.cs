namespace Sep2.Iec61850;

/// <summary>One logical device as a plant: name plate, ratings, measurements and schedules.</summary>
/// <remarks>Several may share an <see cref="IedClient"/>, whose exceptions they throw. It lasts as long as that association.</remarks>
public sealed class PlantClient
{
    private readonly IedClient _client;
    private readonly Dictionary<DrctSetting, (ObjectName Name, ScaledValue Value)> _settings = [];
    private readonly Dictionary<ScheduleKind, ScheduleGroup> _groups = [];
    private ObjectName[] _namePlate = [];
    private Meter? _meter;

    private PlantClient(IedClient client) => _client = client;

    /// <summary>The settings that the device has.</summary>
    public IReadOnlyCollection<DrctSetting> Settings => _settings.Keys;

    /// <summary>The kinds of schedule that the device has.</summary>
    public IReadOnlyDictionary<ScheduleKind, ScheduleGroup> Groups => _groups;

    public bool HasMeasurements => _meter is not null;

    /// <param name="model">From <see cref="IedClient.DiscoverAsync"/> or an <see cref="SclFile"/>. It is not kept.</param>
    public static async Task<PlantClient> OpenAsync(
        IedClient client,
        IedModel model,
        PlantClientOptions options,
        CancellationToken cancel = default
    )
    {
        var device = new ObjectName(ChooseDevice(model, options.LogicalDevice), "");
        var plant = new PlantClient(client);

        // LPHD describes the whole IED, and often stands in another logical device.
        var homes = model.LogicalDevices.Select(other => new ObjectName(other.Name, "")).Prepend(device);
        if (homes.SelectMany(home => NodesOf(model, home, "LPHD")).ToList() is [var lphd, ..])
        {
            plant._namePlate =
            [
                .. NamePlate.Attributes.Select(attribute => lphd / "DC$PhyNam" / attribute).Where(model.Has),
            ];
        }

        foreach (
            var (drct, setting) in NodesOf(model, device, "DRCT")
                .Take(1)
                .SelectMany(drct => Enum.GetValues<DrctSetting>().Select(setting => (drct, setting)))
        )
        {
            // The profile's table puts DERTyp under ST, and the standard spells MaxVArLim in two ways.
            (string Path, string Attribute)[] places =
            [
                ($"SP${setting}", "setMag"),
                ($"SP${setting}", "setVal"),
                ($"ST${setting}", "stVal"),
                ($"ST${setting}", "setVal"),
                ($"SP${setting}".Replace("VAr", "Var"), "setMag"),
            ];
            foreach (var (path, attribute) in places.TakeWhile(_ => !plant._settings.ContainsKey(setting)))
            {
                if (await ScaledValue.FindAsync(client, model, drct / path, attribute, [], cancel) is { } value)
                {
                    plant._settings[setting] = (
                        drct / path / value.Path,
                        value with
                        {
                            IsLimit = setting == DrctSetting.WMax,
                        }
                    );
                }
            }
        }

        foreach (
            var mmxu in options.Mmxu is { } named
                ? [Existing(model, device, named)]
                : NodesOf(model, device, "MMXU").Take(1)
        )
        {
            plant._meter = await Meter.OpenAsync(client, model, mmxu, cancel);
        }

        foreach (var kind in Enum.GetValues<ScheduleKind>())
        {
            if (await new GroupFinder(client, model, device, options, cancel).FindAsync(kind) is { } group)
            {
                plant._groups[kind] = group;
            }
        }

        return plant;
    }

    public async Task<NamePlate> ReadNamePlateAsync(CancellationToken cancel = default)
    {
        var texts = _namePlate
            .Zip(await _client.ReadAsync(_namePlate, cancel))
            .ToDictionary(pair => pair.First.Last, pair => pair.Second.Text.Trim());
        var values = NamePlate
            .Attributes.Select(attribute => texts.GetValueOrDefault(attribute) is { Length: > 0 } text ? text : null)
            .ToList();
        return new(values[0], values[1], values[2], values[3], values[4]);
    }

    /// <summary>Each setting that can be read. A setting has no quality, so one that was never set usually reads 0.</summary>
    public async Task<IReadOnlyDictionary<DrctSetting, double>> ReadSettingsAsync(CancellationToken cancel = default) =>
        _settings
            .Zip(await _client.ReadAsync(_settings.Values.Select(setting => setting.Name), cancel), (setting, value) =>
                (setting.Key, Number: setting.Value.Value.Decode(value))
            )
            .Where(setting => setting.Number is not null)
            .ToDictionary(setting => setting.Key, setting => setting.Number!.Value);

    public Task WriteSettingAsync(DrctSetting setting, double value, CancellationToken cancel = default) =>
        _settings.TryGetValue(setting, out var found)
            ? _client.WriteAsync(found.Name, found.Value.Encode(value), cancel)
            : throw new RefusedException($"the device has no DRCT with {setting}");

    public async Task<IReadOnlyList<Measurement>> ReadMeasurementsAsync(CancellationToken cancel = default) =>
        await Metered.PollAsync(cancel);

    /// <summary>Measurements by report where the device offers one. Whatever no report has brought for a <paramref name="period"/> is polled.</summary>
    /// <param name="resume">The last position that was stored, to get what a buffered block has kept since.</param>
    /// <remarks>It ends only by an exception. A value that the device has not stamped anew comes again with the same time.</remarks>
    public IAsyncEnumerable<MeasurementBatch> WatchMeasurementsAsync(
        TimeSpan period,
        ReportPosition? resume = null,
        CancellationToken cancel = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(period, TimeSpan.Zero);
        return Metered.WatchAsync(period, resume, cancel);
    }

    private Meter Metered => _meter ?? throw new RefusedException("the device has no MMXU");

    internal static IEnumerable<ObjectName> NodesOf(IedModel model, ObjectName device, string nodeClass) =>
        model
            .TypeOf(device)!
            .Members.Select(node => node.Name)
            .Where(node => NodeName.ClassOf(node) == nodeClass)
            .OrderBy(node => node.Length)
            .ThenBy(node => node, StringComparer.Ordinal)
            .Select(node => device / node);

    internal static ObjectName Existing(IedModel model, ObjectName device, string node) =>
        node is not "" && model.Has(device / node)
            ? device / node
            : throw new RefusedException($"{device.Domain} has no logical node '{node}'");

    private static string ChooseDevice(IedModel model, string? wanted)
    {
        var all = model.LogicalDevices.Select(device => device.Name).ToList();
        var plants = all.Where(domain =>
                wanted is null
                    ? model
                        .TypeOf(new(domain, ""))!
                        .Members.Any(node => NodeName.ClassOf(node.Name) is "FSCH" or "DRCT" or "MMXU")
                    : domain == wanted
            )
            .ToList();
        return plants is [var only]
            ? only
            : throw new RefusedException(
                $"{(wanted is null ? $"{plants.Count} logical devices have an FSCH, DRCT or MMXU" : $"there is no logical device '{wanted}'")}; name one of {string.Join(", ", all.Take(20))}"
            );
    }
}
