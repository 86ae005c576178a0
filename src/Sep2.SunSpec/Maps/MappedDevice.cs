namespace Sep2.SunSpec;

/// <summary>A proprietary device, read and written as its register map says.</summary>
public sealed class MappedDevice(ModbusClient client, byte unit, RegisterMap map, SunSpecOptions? options = null)
    : IDerDevice
{
    private readonly PlanRunner _runner = new(client, unit, (options ?? new()).SettleTime, []);
    private readonly DeviceNotes _notes = new();

    private RemoteMeter? Meter =>
        field ??= options?.MeterUnit is { } other ? new(client, other, options, _notes) : null;

    public IReadOnlyCollection<string> Notes => _notes.All;

    public Nameplate Nameplate => map.Nameplate;

    public IReadOnlySet<DerMode> Modes { get; } =
        RegisterMap
            .ControlNames.Where(entry => map.Points.ContainsKey(entry.Value))
            .Select(entry => entry.Key)
            .ToHashSet();

    public IDisposable? Reserve() => client.Reserve(unit);

    public Task<DerCapacity> ReadCapacityAsync(CancellationToken cancel = default) =>
        Task.FromResult(new DerCapacity(map.Ratings, map.Ratings) { HasStateOfCharge = map.Points.ContainsKey("soc") });

    public async Task<DerReading> ReadAsync(CancellationToken cancel = default)
    {
        var value = await ReadPointsAsync(RegisterMap.ReadingNames, cancel).ConfigureAwait(false);
        var meter = Meter is null ? null : await Meter.ReadAsync(cancel).ConfigureAwait(false);
        if (value("soc") is < 0 or > 100 || value("pf") is < -1 or > 1)
        {
            _notes.Add("The register of soc or pf is out of its range, and is left out. Check its scale in the map.");
        }

        return new()
        {
            Meter = meter?.Values,
            MeterFault = meter?.Fault,
            Der = new()
            {
                W = value("w"),
                Var = value("var"),
                VA = MeasurementPoints.Magnitude(value("va")),
                PF = MeasurementPoints.SignedFactor(value("pf"), value("w")),
                Hz = value("hz"),
                V = value("v"),
                A = MeasurementPoints.Magnitude(value("a")),
                ExportedWh = value("exportedWh"),
                ImportedWh = value("importedWh"),
            },
            StateOfChargePct = value("soc") is >= 0 and <= 100 and var charge ? charge : null,
            Connected = map.Points.GetValueOrDefault("connected")?.StateOf(value("connected")),
        };
    }

    public async Task<DerControls> ReadControlsAsync(CancellationToken cancel = default)
    {
        Dictionary<int, bool> enabled = [];
        foreach (var address in map.Points.Values.Select(point => point.EnableAddress).OfType<int>())
        {
            enabled[address] = await client.ReadAsync(unit, address, 1, cancel).ConfigureAwait(false) is [1];
        }

        return map.ControlsOf(
            await ReadPointsAsync(RegisterMap.ControlNames.Values, cancel).ConfigureAwait(false),
            address => enabled[address]
        );
    }

    public Task<WriteResult> WriteAsync(
        DerMode mode,
        DerControls controls,
        Reversion? reversion = null,
        CancellationToken cancel = default
    )
    {
        if (!Modes.Contains(mode))
        {
            return Task.FromResult(
                new WriteResult(WriteOutcome.Unsupported, Reason: $"The register map has no point for {mode}.")
            );
        }

        var (plan, name) = (new WritePlan { Fault = controls.FindFault(mode) }, RegisterMap.ControlNames[mode]);
        var point = map.Points[name];
        var value = mode == DerMode.Connect ? point.ValueOf(controls.Connect ?? true) : controls.NumberOf(mode);

        // Proprietary devices tend to drop a set-point that is not repeated, whether or not the map names a timer.
        plan.RewritesAll = value is not null && mode is DerMode.TargetW or DerMode.TargetVar;

        // All modes share the one timer, so no write disarms it.
        if (reversion is not null && map.Points.ContainsKey(RegisterMap.RevertSeconds))
        {
            Add(plan, RegisterMap.RevertSeconds, reversion.Seconds);
            plan.Reverts = Reverts.ToDeviceDefault;
        }

        if (value is not null || point.EnableAddress is null)
        {
            var rounds = mode == DerMode.MaxLimW && !PointType.Of(point.Type).IsFloat;
            Add(
                plan,
                name,
                value is not { } number ? RegisterMap.Neutral(mode)
                    : rounds ? WritePlan.RoundedDown(number, Math.Abs(point.Scale), controls.LeastMaxLimWPct)
                    : number
            );
        }

        if (point.EnableAddress is { } enable)
        {
            plan.Add(
                new($"The enable register of {name}", enable, [value is null ? (ushort)0 : (ushort)1], StepKind.Enable)
            );
        }

        return _runner.RunAsync(plan, cancel);
    }

    private void Add(WritePlan plan, string name, double value)
    {
        var point = map.Points[name];
        if (point.Encode(value) is { } words)
        {
            plan.Add(new(name, point.Address, words, StepKind.Value, point.Encode(null)));
        }
        else
        {
            plan.Fault ??= $"{name} cannot carry {value}.";
        }
    }

    // One request for each point: such devices often refuse the gaps between them.
    private async Task<Func<string, double?>> ReadPointsAsync(IEnumerable<string> names, CancellationToken cancel)
    {
        Dictionary<string, double?> values = [];
        foreach (var name in names.Where(map.Points.ContainsKey))
        {
            var point = map.Points[name];
            values[name] = point.Decode(
                await client.ReadAsync(unit, point.Address, point.Size, cancel, point.Table).ConfigureAwait(false)
            );
        }

        return values.GetValueOrDefault;
    }
}
