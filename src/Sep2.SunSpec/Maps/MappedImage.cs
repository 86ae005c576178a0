namespace Sep2.SunSpec;

/// <summary>The registers of a simulated proprietary device. When its timer runs out, every mode is released.</summary>
public sealed class MappedImage : IDerImage
{
    private readonly Lock _gate = new();
    private readonly Dictionary<(RegisterTable Table, int Address), ushort> _registers = [];
    private readonly HashSet<int> _writable;
    private readonly RegisterMap _map;
    private readonly TimeProvider _clock;
    private long _written;

    public MappedImage(RegisterMap map, TimeProvider clock)
    {
        (_map, _clock) = (map, clock);
        Set(RegisterMap.RevertSeconds, 0);
        Release();
        _writable = [.. _registers.Keys.Select(key => key.Address)];
        Update(new());
    }

    public DerControls Controls
    {
        get
        {
            lock (_gate)
            {
                RunTimer();
                return _map.ControlsOf(Get, address => _registers[(RegisterTable.Holding, address)] == 1);
            }
        }
    }

    public void Update(DerReading reading)
    {
        var der = reading.Der;
        (string Name, double? Value)[] values =
        [
            ("w", der?.W),
            ("var", der?.Var),
            ("va", der?.VA),
            ("pf", der?.PF),
            ("hz", der?.Hz),
            ("v", der?.V),
            ("a", der?.A),
            ("exportedWh", der?.ExportedWh),
            ("importedWh", der?.ImportedWh),
            ("soc", reading.StateOfChargePct),
            ("connected", reading.Connected is { } on ? _map.Points.GetValueOrDefault("connected")?.ValueOf(on) : null),
        ];
        lock (_gate)
        {
            Array.ForEach(values, value => Set(value.Name, value.Value));
        }
    }

    public ExceptionCode Read(RegisterTable table, int address, Span<ushort> words)
    {
        lock (_gate)
        {
            RunTimer();
            for (var i = 0; i < words.Length; i++)
            {
                if (!_registers.TryGetValue((table, address + i), out words[i]))
                {
                    return ExceptionCode.IllegalAddress;
                }
            }

            return ExceptionCode.None;
        }
    }

    public ExceptionCode Write(int address, ReadOnlySpan<ushort> words)
    {
        if (!Enumerable.Range(address, words.Length).All(_writable.Contains))
        {
            return ExceptionCode.IllegalAddress;
        }

        lock (_gate)
        {
            RunTimer();
            for (var i = 0; i < words.Length; i++)
            {
                _registers[(RegisterTable.Holding, address + i)] = words[i];
            }

            _written = _clock.GetTimestamp();
            return ExceptionCode.None;
        }
    }

    private void RunTimer()
    {
        if (
            Get(RegisterMap.RevertSeconds) is > 0 and var seconds
            && _clock.GetElapsedTime(_written).TotalSeconds >= seconds
        )
        {
            Release();
        }
    }

    private void Release()
    {
        foreach (var (mode, name) in RegisterMap.ControlNames.Where(entry => _map.Points.ContainsKey(entry.Value)))
        {
            Set(name, mode == DerMode.Connect ? _map.Points[name].ValueOf(true) : RegisterMap.Neutral(mode));
            if (_map.Points[name].EnableAddress is { } enable)
            {
                _registers[(RegisterTable.Holding, enable)] = 0;
            }
        }
    }

    private double? Get(string name) =>
        _map.Points.GetValueOrDefault(name) is { } point && _registers.ContainsKey((point.Table, point.Address))
            ? point.Decode([
                .. Enumerable.Range(point.Address, point.Size).Select(address => _registers[(point.Table, address)]),
            ])
            : null;

    // Without a number that means "no value", the register is refused rather than shown as zero.
    private void Set(string name, double? value)
    {
        if (_map.Points.GetValueOrDefault(name) is not { } point)
        {
            return;
        }

        var words = point.Encode(value) ?? point.Encode(null);
        for (var i = 0; i < point.Size; i++)
        {
            _registers.Remove((point.Table, point.Address + i));
            if (words is not null)
            {
                _registers.Add((point.Table, point.Address + i), words[i]);
            }
        }
    }
}
