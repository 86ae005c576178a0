namespace Sep2.SunSpec;

/// <summary>The registers that one write sets, in order. All are encoded before the first is sent.</summary>
internal sealed class WritePlan
{
    private const double Slack = 1e-9;

    private readonly List<WriteStep> _steps = [];

    public IReadOnlyList<WriteStep> Steps => _steps;

    public Reverts Reverts { get; set; }

    /// <summary>Registers that hold their value already are written too. A plan that arms a timer always does that, to restart it.</summary>
    public bool RewritesAll
    {
        get => field || Reverts != Reverts.Never;
        set;
    }

    /// <summary>Why nothing may be written.</summary>
    public string? Fault { get; set; }

    /// <summary>A limit in a register's steps. It is rounded up only where it would otherwise fall from above its least to below it.</summary>
    public static double RoundedDown(double limit, double step, double? least = null)
    {
        var rounded = Math.Floor((limit / step) + Slack) * step;
        return limit + Slack >= least && rounded + Slack < least ? rounded + step : rounded;
    }

    public void Add(ModelBlock block, string name, double value, StepKind kind = StepKind.Value)
    {
        if (block.Find(name) is { } point && block.Encode(point, value) is { } words)
        {
            Add(
                new(name, block.Address + point.Offset, words, kind, point.Type.AbsentWords)
                {
                    Held = [.. block.WordsOf(point)],
                }
            );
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

    /// <summary>The value as a share of the whole. One beyond the whole is the plan's fault.</summary>
    public double Percent(double value, double? whole)
    {
        if (value != 0 && !(Math.Abs(value) <= whole))
        {
            Fault ??= whole is null
                ? "The device takes a percentage, and does not say of what."
                : $"{value} is beyond the device's maximum of {whole}.";
        }

        return value == 0 ? 0 : 100 * value / whole.GetValueOrDefault();
    }
}

/// <param name="Absent">What the registers hold if the device lets them only be written.</param>
internal sealed record WriteStep(string Name, int Address, ushort[] Words, StepKind Kind, ushort[]? Absent = null)
{
    /// <summary>What the registers held when the plan was made. Null if they have not been read.</summary>
    public ushort[]? Held { get; init; }
}

internal enum StepKind
{
    Value,

    /// <summary>What switches the mode on.</summary>
    Enable,

    /// <summary>A request that the device clears by itself.</summary>
    Trigger,

    /// <summary>What the device must arrive at by itself.</summary>
    Check,
}
