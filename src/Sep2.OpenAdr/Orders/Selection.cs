namespace Sep2.OpenAdr;

/// <summary>The devices that some targets choose.</summary>
internal sealed class Selection
{
    public HashSet<DeviceEntry> Sites { get; } = [];

    /// <summary>The groups that are named as a whole.</summary>
    public List<Group> Groups { get; } = [];

    /// <summary>The sites that are named one by one.</summary>
    public List<DeviceEntry> NamedSites { get; } = [];

    /// <summary>A target, such as a tag, chooses several sites that are no group.</summary>
    public bool IsLoose { get; set; }

    /// <summary>The targets that choose nothing.</summary>
    public List<WireTarget> Unmatched { get; } = [];
}
