namespace Sep2.Admin;

/// <summary>What applies while no control does. No modes means no default.</summary>
internal sealed record DefaultControlBody
{
    public required ModesJson Modes { get; init; }

    public static DefaultControlBody Of(ModeSet modes) => new() { Modes = ModesJson.Of(modes) };
}
