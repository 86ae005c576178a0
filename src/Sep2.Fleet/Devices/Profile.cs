namespace Sep2.Fleet;

/// <summary>The edition of IEEE 2030.5, with its extensions, that a device speaks.</summary>
public sealed class Profile : IText<Profile>
{
    private readonly string _name;

    private Profile(string name) => _name = name;

    public static Profile Csip { get; } = new("csip");

    public static Profile Csip2023 { get; } = new("csip-2023");

    public static Profile CsipAus12 { get; } = new("csip-aus-1.2");

    public static Profile CsipAus13 { get; } = new("csip-aus-1.3");

    public static Profile Sep204 { get; } = new("sep-2.0.4");

    public static Profile Sep2013 { get; } = new("sep-2013");

    public static IReadOnlyList<Profile> All { get; } = [Csip, Csip2023, CsipAus12, CsipAus13, Sep204, Sep2013];

    public static Profile Parse(string text) =>
        All.FirstOrDefault(profile => profile._name.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException($"A profile is one of {string.Join(", ", All)}.");

    public override string ToString() => _name;
}
