namespace Sep2.Fleet;

/// <summary>The stations that this server runs, for those who show them.</summary>
public interface IStationDirectory
{
    /// <summary>Every station, in order of name.</summary>
    IEnumerable<StationStatus> All { get; }
}

/// <param name="Masters">Those that are connected.</param>
public sealed record StationStatus(
    string Name,
    string Protocol,
    Id<Group> Group,
    bool ReadOnly,
    IReadOnlyList<string> Masters,
    IReadOnlyList<PointRow> Points
)
{
    /// <summary>Writes its description as SCL, where the protocol has one.</summary>
    public Action<Stream>? WriteIcd { get; init; }
}

/// <summary>One row of a station's point list, in its protocol's words.</summary>
/// <param name="Scale">The value, in <paramref name="Unit"/>, is the number on the wire times this.</param>
public sealed record PointRow(
    string Station,
    string Address,
    string Direction,
    string Types,
    string Value,
    Id<Device>? Device,
    string Unit,
    double Scale
)
{
    /// <summary>The columns that only its protocol has. They are the same in each row of a station.</summary>
    public IReadOnlyList<(string Column, object? Value)> Further { get; init; } = [];
}
