using Sep2.Fleet;

namespace Sep2Server;

internal sealed class ComplianceSettings
{
    public int GraceSeconds { get; set; } = (int)ComplianceRules.Standard.Grace.TotalSeconds;

    public double TolerancePct { get; set; } = ComplianceRules.Standard.TolerancePct;

    public IEnumerable<string> Faults()
    {
        if (GraceSeconds is < 0 or > ComplianceRules.MaxGraceSeconds)
        {
            yield return $"Compliance:GraceSeconds is from 0 to {ComplianceRules.MaxGraceSeconds}.";
        }

        if (TolerancePct is not (>= 0 and <= 100))
        {
            yield return "Compliance:TolerancePct is from 0 to 100.";
        }
    }

    public ComplianceRules ToRules() => new(TimeSpan.FromSeconds(GraceSeconds), TolerancePct);
}
