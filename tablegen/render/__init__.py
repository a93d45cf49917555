"""How a document looks as xlsx, docx and PDF. No statistics."""
