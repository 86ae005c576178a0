using Sep2.Fleet;

namespace Sep2Server;

internal sealed class EnvelopeSettings
{
    public int HorizonMinutes { get; set; } = 120;

    public IEnumerable<string> Faults()
    {
        var longest = EnvelopeOptions.LongestHorizon.TotalMinutes;
        if (HorizonMinutes < 1 || HorizonMinutes > longest)
        {
            yield return $"Envelopes:HorizonMinutes is from 1 to {longest}.";
        }
    }

    public EnvelopeOptions ToOptions() => new(TimeSpan.FromMinutes(HorizonMinutes));
}
