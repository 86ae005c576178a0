namespace Sep2.Fleet;

/// <summary>What a station must know after a restart, in its protocol's own terms.</summary>
public sealed record StationMemory(string Station, byte[] Content) : LiveRecord
{
    public override string Path() => $"station/{Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes(Station))}";
}
