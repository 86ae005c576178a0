namespace Sep2.Fleet;

/// <summary>A good reading of the total real power at the DER or the site. A sample ends when it starts.</summary>
internal readonly record struct PowerReading(
    MeasuringPoint Point,
    DateTimeOffset Start,
    DateTimeOffset End,
    double Watts
)
{
    /// <summary>Until when the reading speaks for its device.</summary>
    public DateTimeOffset FreshUntil
    {
        get
        {
            var threePeriods = 3 * (End - Start);
            return End + (threePeriods > Expectation.Freshness ? threePeriods : Expectation.Freshness);
        }
    }

    public bool IsAfter(PowerReading other) => End > other.End || (End == other.End && Start > other.Start);
}
