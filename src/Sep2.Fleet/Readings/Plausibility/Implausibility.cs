namespace Sep2.Fleet;

/// <summary>Why a reading cannot be true.</summary>
/// <param name="Cause">It ends the sentence "Some readings of real power …".</param>
internal sealed record Implausibility(string Cause)
{
    public static Implausibility OutOfRange { get; } = new("are outside the range that this quantity can have");

    public static Implausibility Placeholder { get; } =
        new("are the largest or least number of a register, which devices send when they have no value");

    public static Implausibility BeyondRating { get; } = new("are far beyond its ratings");

    public static Implausibility BeyondSite { get; } =
        new("are far beyond what its site can carry, going by its ratings or by siteMaxW");

    public static Implausibility Contradicted { get; } = new("contradict the other readings of the same moment");

    public static Implausibility CounterRunsBack { get; } = new("come from a counter that has run backwards");

    public static Implausibility Leap { get; } = new("have leapt far beyond the readings before");

    public static Implausibility WrongClock { get; } =
        new("are stamped before 2010 or in the future, so its clock is wrong");

    /// <summary>The text has no value in it, so that a fault which repeats stays one note.</summary>
    public string NoteOn(Quantity quantity) =>
        $"Some readings of {NameOf(quantity)} {Cause}. They are stored as questionable, and stay out of totals and dispatch.";

    private static string NameOf(Quantity quantity) =>
        quantity switch
        {
            Quantity.W => "real power",
            Quantity.Var => "reactive power",
            Quantity.Va => "apparent power",
            Quantity.Pf => "power factor",
            Quantity.Hz => "frequency",
            Quantity.V => "voltage",
            Quantity.A => "current",
            Quantity.Wh => "energy",
            Quantity.Soc => "state of charge",
            Quantity.StoredWh => "stored energy",
            _ => System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName($"{quantity}"),
        };
}
