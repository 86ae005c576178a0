namespace Sep2.Iec61850;

/// <summary>LPHD's PhyNam. What a device leaves empty is null.</summary>
public sealed record NamePlate(
    string? Vendor,
    string? Model = null,
    string? SerialNumber = null,
    string? SoftwareRevision = null,
    string? HardwareRevision = null
)
{
    /// <summary>In the order of the parameters.</summary>
    internal static readonly string[] Attributes = ["vendor", "model", "serNum", "swRev", "hwRev"];
}
