namespace Sep2.SunSpec;

/// <summary>The registers that one write changes, in order. All are encoded before the first is sent.</summary>
internal sealed class WritePlan
{
    private readonly List<WriteStep> _steps = [];

    public IReadOnlyList<WriteStep> Steps => _steps;

    public Reverts Reverts { get; set; }

    /// <summary>Why nothing may be written.</summary>
    public string? Fault { get; set; }

    /// <summary>A limit in a register's steps. It is never rounded up, beyond the error of the division.</summary>
    public static double RoundedDown(double limit, double step) => Math.Floor((limit / step) + 1e-9) * step;

    public void Add(ModelBlock block, string name, double value, StepKind kind = StepKind.WriteAndCheck)
    {
        if (block.Find(name) is { } point && block.Encode(point, value) is { } words)
        {
            Add(new(name, block.Address + point.Offset, words, kind, point.Type.AbsentWords));
        }
        else
        {
            Fault ??= $"{name} of model {block.Id} cannot carry {value}.";
        }
    }

    /// <summary>Adds a point only where the device implements it, and says whether it does.</summary>
    public bool AddOptional(ModelBlock block, string name, double value)
    {
        if (block[name] is not null)
        {
            Add(block, name, value);
        }

        return block[name] is not null;
    }

    public void Add(WriteStep step) => _steps.Add(step);

    /// <summary>Sets a timer of the kind that ends in the device's default.</summary>
    public void Arm(ModelBlock block, string timer, Reversion? reversion) =>
        Reverts =
            AddOptional(block, timer, reversion?.Seconds ?? 0) && reversion is not null
                ? Reverts.ToDeviceDefault
                : Reverts.Never;
}

/// <param name="Absent">What the registers hold if the device lets them only be written.</param>
internal sealed record WriteStep(string Name, int Address, ushort[] Words, StepKind Kind, ushort[]? Absent = null);

internal enum StepKind
{
    WriteAndCheck,

    /// <summary>A request that the device clears by itself.</summary>
    Trigger,

    /// <summary>What the device must arrive at by itself.</summary>
    Check,
}
