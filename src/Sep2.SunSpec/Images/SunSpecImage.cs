namespace Sep2.SunSpec;

/// <summary>A SunSpec device's registers, with its reversion timers and its adoption of curves.</summary>
public sealed class SunSpecImage(ImageOptions options, TimeProvider clock) : IDerImage
{
    private readonly Lock _gate = new();
    private readonly ModelSet _models = new ImageBuilder(options).Build();
    private readonly Dictionary<ReversionTimer, long> _started = [];
    private DerControls? _controls;

    public DerControls Controls
    {
        get
        {
            lock (_gate)
            {
                RunTimers();
                return _controls ??= ControlReader.Read(_models, new());
            }
        }
    }

    /// <summary>The grid settings that it holds now.</summary>
    public GridSettings Grid
    {
        get
        {
            lock (_gate)
            {
                RunTimers();
                return GridPoints.Read(_models);
            }
        }
    }

    public void Update(DerReading reading)
    {
        lock (_gate)
        {
            var (inverter, state) = (_models.Inverter!, (int?)reading.State);
            double? connected = reading.Connected is { } on ? (on ? 1 : 0) : null;
            MeasurementPoints.Write(inverter, reading.Der, 1);
            inverter.Set(
                "St",
                options.OlderModels ? state + 1
                    : state is null ? null
                    : Math.Sign(state.Value)
            );
            inverter.Set("InvSt", state);
            inverter.Set(options.OlderModels ? "Evt1" : "Alrm", (int?)reading.Alarms);
            inverter.Set("ConnSt", connected);
            _models[122]?.Set("ECPConn", connected);
            _models[713]?.Set("SoC", reading.StateOfChargePct);
            _models[713]?.Set("WHAvail", reading.StoredWh);
            _models[124]?.Set("ChaState", reading.StateOfChargePct);
            if (_models.Meter is { } meter)
            {
                MeasurementPoints.Write(meter, reading.Meter, -1);
            }
        }
    }

    public ExceptionCode Read(RegisterTable table, int address, Span<ushort> words)
    {
        lock (_gate)
        {
            RunTimers();
            ushort[] map =
            [
                .. ModelCatalog.Marker,
                .. _models.Blocks.SelectMany(block => block.Words),
                ModelCatalog.EndId,
                0,
            ];
            if (address < options.Base || address - options.Base + words.Length > map.Length)
            {
                return ExceptionCode.IllegalAddress;
            }

            map.AsSpan(address - options.Base, words.Length).CopyTo(words);
            return ExceptionCode.None;
        }
    }

    public ExceptionCode Write(int address, ReadOnlySpan<ushort> words)
    {
        lock (_gate)
        {
            RunTimers();
            if (_models.Blocks.LastOrDefault(block => block.Address <= address) is not { } block)
            {
                return ExceptionCode.IllegalAddress;
            }

            var (start, end) = (address - block.Address, address - block.Address + words.Length);
            var points = block.Points.Where(point => point.Offset >= start && point.End <= end).ToList();
            if (points.Sum(point => point.Type.Size) != words.Length || !points.All(point => IsWritable(block, point)))
            {
                return ExceptionCode.IllegalAddress;
            }

            var trial = new ModelBlock(block.Id, block.Address, [.. block.Words]);
            words.CopyTo(trial.Words.AsSpan(start));
            if (!points.All(point => point.Type.IsText || IsAllowed(point, trial.ValueOf(point))))
            {
                return ExceptionCode.IllegalValue;
            }

            trial.Words.CopyTo(block.Words, 0);
            React(block, points);
            return ExceptionCode.None;
        }
    }

    private static bool IsWritable(ModelBlock block, Point point) =>
        point.Writable
        && (point.Type.IsText || block.ValueOf(point) is not null)
        && !(
            SlotLayout.Of(block.Id) is { Adopts: true } slots
            && point.Name.StartsWith(slots.Prefix(1), StringComparison.Ordinal)
        );

    private static bool IsAllowed(Point point, double? value) =>
        point.Name switch
        {
            "PFWInj.PF" or "PFWInjRvrt.PF" or "OutPFSet" => value is >= -1 and <= 1 and not 0,
            "Conn" or "ES" or "WSetMod" or "PFWInj.Ext" or "PFWInjRvrt.Ext" => value is 0 or 1,
            var name when name.Contains("Ena", StringComparison.Ordinal) => value is 0 or 1,
            "ESVHi" or "ESVLo" => value <= 200,
            var name when point.Unit == "%" && !name.Contains('.', StringComparison.Ordinal) => value
                is >= -100
                    and <= 100,
            _ => value is not null,
        };

    private static void Adopt(ModelBlock block, SlotLayout layout, int slot)
    {
        var values = layout.Values(block, slot);
        var isSound = CurveModel.All.FirstOrDefault(model => model.Id == block.Id) is { } curves
            ? curves.Read(block, slot) is not null
            : values.Count > 0
                && values.All(value =>
                    !value.Key.EndsWith("ActPt", StringComparison.Ordinal) || value.Value <= block["NPt"]
                );
        foreach (var (name, value) in isSound ? values : [])
        {
            block.Set(layout.Prefix(1) + name, value);
        }

        block.Set(layout.Request, 0);
        block.Set(layout.Result, isSound ? SlotLayout.AdoptionCompleted : SlotLayout.AdoptionFailed);
    }

    private void React(ModelBlock block, List<Point> written)
    {
        _controls = null;
        foreach (var timer in ReversionTimer.All.Where(timer => written.Any(point => timer.Covers(block, point))))
        {
            _started[timer] = clock.GetTimestamp();
        }

        if (SlotLayout.Of(block.Id) is { Adopts: true } layout && block[layout.Request] is > 0 and var slot)
        {
            Adopt(block, layout, (int)slot);
        }
    }

    // Timers run when somebody looks, so that an idle image costs nothing.
    private void RunTimers()
    {
        foreach (var (timer, started) in _started)
        {
            var block = _models[timer.Model]!;
            var seconds = block[timer.Timer] ?? 0;
            var remaining = Math.Max(0, Math.Ceiling(seconds - clock.GetElapsedTime(started).TotalSeconds));
            block.Set(timer.Remaining, remaining);
            if (remaining == 0 && _started.Remove(timer) && seconds > 0)
            {
                timer.Revert(block);
                _controls = null;
            }
        }
    }
}
