namespace Sep2.Fleet;

/// <summary>The rule for names and reasons that users type.</summary>
public static class Text
{
    public const int MaxLength = 500;

    public static void Validate(string? text, string field)
    {
        if (text?.Length > MaxLength)
        {
            throw FleetException.Invalid(field, $"The {field} has {text.Length} characters; the limit is {MaxLength}.");
        }

        // XML cannot carry these, and they would break a log line.
        if (text is not null && text.Any(character => char.IsControl(character) || character >= '\uFFFE'))
        {
            throw FleetException.Invalid(field, $"The {field} contains a control character.");
        }
    }
}
