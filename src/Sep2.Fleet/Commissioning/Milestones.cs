namespace Sep2.Fleet;

/// <summary>What a 2030.5 client has done at least once, where no other record shows it. The names are in the store.</summary>
[Flags]
public enum Milestones
{
    None = 0,
    ReadPin = 1,
    FetchedControls = 2,
    Responded = 4,
    FetchedDefault = 8,
}
