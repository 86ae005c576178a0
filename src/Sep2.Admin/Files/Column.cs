namespace Sep2.Admin;

/// <param name="Name">As the API calls it. That of an amount ends in its unit.</param>
/// <param name="Spellings">Other names, in lower case and without anything but letters and digits.</param>
internal sealed record Column(string Name, string[] Spellings, Content Holds = Content.Text)
{
    /// <summary>Its default could give a plant the wrong sign or size, so a header like its own, or a value like NaN, is never passed over.</summary>
    public bool IsVital { get; init; }

    /// <summary>Whether its header may say how it is written, as in 'PIN (6 digits)'.</summary>
    public bool TakesNotation { get; init; }

    /// <summary>Whether a second header for it is left out with a note. Otherwise that is a problem of the file.</summary>
    public bool MayRepeat { get; init; }

    public bool HasUnit => Holds is not (Content.Text or Content.Value or Content.Time);
}

/// <summary>What a column's cells are, which says what its header may add to the name.</summary>
internal enum Content
{
    /// <summary>Names that users choose.</summary>
    Text,

    /// <summary>Numbers without a unit, or words from a list.</summary>
    Value,
    Time,
    Power,
    ApparentPower,
    ReactivePower,
    Energy,
    Percentage,
    Price,
}
